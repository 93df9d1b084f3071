import { readFileSync } from 'node:fs';
import { compare, corpusPath, inProcess, readJsonLines } from '@x/bench';
import { compileXsd, type XsdSchema } from '@x/xsd';
import {
  XmlBufferInputProvider,
  XmlDocument,
  xmlRegisterInputProvider,
  XsdValidator,
} from 'libxml2-wasm';
import { END, order, ORDERS_XSD, START } from './orders.js';

const encoder = new TextEncoder();

async function race(
  title: string,
  ours: XsdSchema,
  theirs: XsdValidator,
  texts: string[],
): Promise<void> {
  const documents = texts.map((text) => encoder.encode(text));
  const xwire = (): void => {
    for (const bytes of documents) {
      const [violation] = ours.validate(bytes);
      if (violation) throw new Error(violation.message);
    }
  };
  const libxml2 = (): void => {
    for (const bytes of documents) {
      const document = XmlDocument.fromBuffer(bytes);
      theirs.validate(document);
      document.dispose();
    }
  };
  const size = Math.round(
    documents.reduce((sum, bytes) => sum + bytes.length, 0) / documents.length,
  );
  await compare({
    title: `Parse and validate ${title} (${size} bytes each)`,
    ours: inProcess('xwire', xwire, documents.length),
    peers: [{ contender: inProcess('libxml2-wasm', libxml2, documents.length), target: 1 }],
    rounds: 25,
  });
}

await race(
  'a document of orders',
  compileXsd([{ name: 'orders.xsd', text: ORDERS_XSD }]),
  XsdValidator.fromDoc(XmlDocument.fromString(ORDERS_XSD)),
  [START + Array.from({ length: 2000 }, (_, n) => order(n)).join('') + END],
);

const sources = ['MsgDef', 'MsgHeader', 'MsgBody', 'MsgDataTypes']
  .map((part) => `V2G_CI_${part}.xsd`)
  .concat('xmldsig-core-schema.xsd')
  .map((name) => ({ name, text: readFileSync(corpusPath('v2g/schemas/iso2', name)) }));
xmlRegisterInputProvider(
  new XmlBufferInputProvider(Object.fromEntries(sources.map(({ name, text }) => [name, text]))),
);
await race(
  'ISO 15118-2 messages',
  compileXsd(sources),
  XsdValidator.fromDoc(XmlDocument.fromBuffer(sources[0]!.text)),
  readJsonLines<{ xml: string; valid: boolean }>(corpusPath('v2g/iso2.jsonl')).flatMap(
    ({ xml, valid }) => (valid ? xml : []),
  ),
);
