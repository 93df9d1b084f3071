import { formats } from '@x/call';
import { bridgeContract, createReferenceEndpoint, endpointContract } from '@x/call/testing';
import { describe, test } from 'vitest';
import { createH323Endpoint } from '../src/index.js';
import { MODES } from './scene.js';

const FORMATS = [formats.pcmu, formats.pcma, formats.g722, formats.h263, formats.t38];

const fixture = (create, options, lacks = []) => ({
  async setUp(simulation, network) {
    const [caller, callee] = [1, 2].map((host) =>
      create({
        formats: FORMATS,
        ...options,
        environment: simulation.host(`10.0.${network}.${host}`),
      }),
    );
    return {
      caller,
      callee,
      uri: await callee.listen(`${callee.protocol}:10.0.${network}.2:1720`),
    };
  },
  lacks,
  has: ['video', 'fax'],
});

const h323 = (options) => fixture(createH323Endpoint, options);

describe.each(Object.entries(MODES))('%s', (_, options) => {
  for (const { name, run } of endpointContract(h323(options))) test(name, run);
});

describe('bridged to another protocol', () => {
  const other = fixture(createReferenceEndpoint, {});
  for (const { name, run } of bridgeContract(h323({}), other)) test(`out: ${name}`, run);
  for (const { name, run } of bridgeContract(other, h323(MODES.separate))) test(`in: ${name}`, run);
});
