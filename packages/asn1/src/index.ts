export { formatDiagnostic, SchemaError } from './diagnostics.js';
export type { Diagnostic } from './diagnostics.js';
export { generate } from './generate.js';
export type { GeneratedFile, GenerateOptions } from './generate.js';
export type { BinaryRules, Rules, TextRules } from './generator/generator.js';
export { saveModel } from './model-file.js';
export type { Model } from './model.js';
export { isRaw } from './runtime/values.js';
export type {
  BinaryCodec,
  DecodeOptions,
  EncodeOptions,
  Raw,
  TextCodec,
  TextEncodeOptions,
  TracingCodec,
  UnknownAdditions,
  UnknownAlternative,
  UnknownPart,
} from './runtime/values.js';
export { compile, loadModel, Schema } from './schema.js';
export type { SchemaFile } from './schema.js';
export { UnknownTypeError } from './type-index.js';
