// What the `asn1` commands share.
import type { BinaryRules, Rules, Schema } from '@x/asn1';
import { Option } from 'commander';
import { UsageError } from './failure.js';
import { readSchemaFiles } from './input.js';

const RULES = {
  aper: async () => (await import('@x/per')).aper,
  uper: async () => (await import('@x/per')).uper,
  ber: async () => (await import('@x/ber')).ber,
  der: async () => (await import('@x/ber')).der,
  cer: async () => (await import('@x/ber')).cer,
  oer: async () => (await import('@x/oer')).oer,
  coer: async () => (await import('@x/oer')).coer,
  jer: async () => (await import('@x/jer')).jer,
  xer: async () => (await import('@x/xer')).xer,
  cxer: async () => (await import('@x/xer')).cxer,
} satisfies Record<string, () => Promise<Rules>>;

export const rulesNames: string[] = Object.keys(RULES);

export function loadRules(name: string): Promise<Rules> {
  const known = name.trim().toLowerCase();
  if (Object.hasOwn(RULES, known)) return RULES[known as keyof typeof RULES]();
  const hint =
    known === 'per'
      ? 'aper (aligned) or uper (unaligned)'
      : known === 'json'
        ? 'jer'
        : rulesNames.join(', ');
  throw new UsageError(`there are no rules named ${JSON.stringify(name)}: use ${hint}`);
}

export async function loadBinaryRules(name: string): Promise<BinaryRules> {
  const rules = await loadRules(name);
  if (rules.form === 'binary') return rules;
  throw new UsageError(`${rules.name} is text, and only binary rules have bits to trace`);
}

export async function loadSchema(paths: readonly string[]): Promise<Schema> {
  const { compile } = await import('@x/asn1');
  return compile(await readSchemaFiles(paths, /\.(?:asn1?|mod)$/i));
}

/** Runs `work`, in which a type's name that the user gave is looked up. */
export async function withTypeName<T>(work: () => T): Promise<T> {
  const { UnknownTypeError } = await import('@x/asn1');
  try {
    return work();
  } catch (error) {
    throw error instanceof UnknownTypeError ? new UsageError(error.message) : error;
  }
}

export const typeOption = (): Option =>
  new Option(
    '-t, --type <name>',
    'the type of the message; Module.Type where two have the name',
  ).makeOptionMandatory();

export const lenientOption = (): Option =>
  new Option('--lenient', 'warn of values that break a constraint, and go on');

export const lazyOption = (): Option =>
  new Option('--lazy', 'leave open types and CONTAINING strings undecoded');
