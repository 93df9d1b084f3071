// Every set of modules compiles, and the TypeScript generated from it passes `tsc --strict`.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { loadModel, saveModel } from '@x/asn1';
import { jer } from '@x/jer';
import { uper } from '@x/per';
import ts from 'typescript';
import { generateInto, schemaOf, schemaSets } from '../asn1/schemas.js';
import type { Case } from '../src/suite.js';

function typeErrors(folder: string): string[] {
  const program = ts.createProgram(
    ['types.d.ts', 'uper.d.ts', 'jer.d.ts'].map((file) => join(folder, file)),
    {
      strict: true,
      noEmit: true,
      types: [],
      lib: ['lib.es2023.d.ts'],
      module: ts.ModuleKind.NodeNext,
      skipDefaultLibCheck: true,
    },
  );
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
}

export function cases(): Case[] {
  return schemaSets().map((set) => ({
    set: 'schema sets',
    id: set,
    run() {
      const { model, warnings } = schemaOf(set);
      assert.deepEqual(warnings, []);
      assert.deepEqual(loadModel(saveModel(model)).model, model);
      assert.deepEqual(typeErrors(generateInto(set, { rules: [uper, jer] })), []);
    },
  }));
}
