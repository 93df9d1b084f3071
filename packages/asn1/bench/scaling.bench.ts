import { compile } from '@x/asn1';
import { scaling } from '@x/bench';

function schemaText(types: number): string {
  const definitions = Array.from(
    { length: types },
    (_, i) =>
      `T${i} ::= SEQUENCE { a INTEGER (0..${i + 1}), b ENUMERATED { x, y, ... }, c T${i >> 1} OPTIONAL, ... }`,
  );
  return `M DEFINITIONS AUTOMATIC TAGS ::= BEGIN\n${definitions.join('\n')}\nEND`;
}

await scaling('Compiling 1,000 types', (times) => {
  const text = schemaText(1000 * times);
  return () => compile([{ name: 'm.asn', text }]);
});
