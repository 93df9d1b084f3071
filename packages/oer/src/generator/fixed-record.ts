// A SEQUENCE of nothing but fields of one size has them at constant offsets. Handling it where it
// is used takes one bounds check, and no call or path; a fault falls back to the type's function.
import {
  inRanges,
  intersect,
  type EnumeratedType,
  type Generator,
  type Ranges,
  type Type,
} from '@x/asn1/generator';
import { join, js, key, member, type Code } from '@x/codegen';
import { numberAt, shortItems } from './decode-simple.js';
import { itemNumber } from './encode-simple.js';
import { integerLayout } from './plan.js';

/** These bound the code that each use repeats. */
const MAX_NODES = 16;
const MAX_LEVELS = 3;

/** A part of a record, and the variable that holds it. */
type Node = { local: Code } & (
  | { kind: 'record'; members: [name: string, node: Node][] }
  | { kind: 'integer'; offset: number; size: number; signed: boolean; ranges: Ranges }
  | { kind: 'boolean'; offset: number }
  | { kind: 'enumerated'; offset: number; type: EnumeratedType }
);

/** The nodes come outermost first. */
function layOut(g: Generator, record: Type): { nodes: Node[]; size: number } | undefined {
  const nodes: Node[] = [];
  let end = 0;
  const add = (type: Type, levels: number): Node | undefined => {
    const { check } = type;
    const place = { local: js`f${nodes.length}`, offset: end };
    const push = (node: Node, size: number): Node | undefined => {
      end += size;
      return nodes.push(node) <= MAX_NODES ? node : undefined;
    };
    if (type.kind === 'integer' && (!check || check.kind === 'range')) {
      const { size = 8, signed, room } = integerLayout(type);
      const ranges = check ? intersect(check.ranges, [room]) : [room];
      return size < 8 ? push({ ...place, kind: 'integer', size, signed, ranges }, size) : undefined;
    }
    if (check) return undefined;
    if (type.kind === 'boolean') return push({ ...place, kind: 'boolean' }, 1);
    if (type.kind === 'enumerated') return push({ ...place, kind: 'enumerated', type }, 1);
    if (type.kind !== 'sequence' || type.insertionPoint !== undefined || levels === 0)
      return undefined;
    const members: [string, Node][] = [];
    const node = push({ local: place.local, kind: 'record', members }, 0);
    for (const { name, use, optional } of type.components) {
      const inner = !optional && add(g.type(use), levels - 1);
      if (!inner) return undefined;
      members.push([name, inner]);
    }
    return node;
  };
  const isFixed = record.kind === 'sequence' && add(record, MAX_LEVELS) && end > 0;
  return isFixed ? { nodes, size: end } : undefined;
}

function guarded(nodes: Node[], tests: Code[], quickly: Code, slowly: Code): Code {
  return js`{
    let ${join(nodes.map(({ local }) => local))};
    if (${join(tests, js` && `)}) {
      ${quickly}
    } else {
      ${slowly}
    }
  }`;
}

/** Reads a field into its variable, and says whether it is valid. */
function readTest(g: Generator, node: Node): Code[] {
  if (node.kind === 'record') return [];
  const { local } = node;
  const at = js`p + ${node.offset}`;
  if (node.kind === 'integer')
    return [
      js`(${local} = ${numberAt(at, node.size, node.signed)}, ${inRanges(local, node.ranges)})`,
    ];
  if (node.kind === 'boolean')
    return [js`((${local} = ${numberAt(at, 1)}) === 0 || ${local} === 255)`];
  return [js`(${local} = ${shortItems(g, node.type)}[${numberAt(at, 1)}]) !== undefined`];
}

function valueOf(node: Node): Code {
  if (node.kind !== 'record') return node.kind === 'boolean' ? js`${node.local} !== 0` : node.local;
  return js`{ ${join(node.members.map(([name, inner]) => js`${key(name)}: ${valueOf(inner)}`))} }`;
}

/** Reads a SEQUENCE inline if its layout is fixed, and otherwise only by the statements `slowly`. */
export function readFixedRecord(g: Generator, type: Type, into: Code, slowly: Code): Code {
  const layout = layOut(g, type);
  if (!layout) return slowly;
  const { nodes, size } = layout;
  const fits = js`(p = r.pos) + ${size} <= r.end && d + ${MAX_LEVELS} < r.limits.maxDepth`;
  const quickly = js`r.pos = p + ${size};
    ${into} = ${valueOf(nodes[0]!)};`;
  return guarded(nodes, [fits, ...nodes.flatMap((node) => readTest(g, node))], quickly, slowly);
}

/** Takes `value` apart into the variables, and says whether each part is valid. */
function writeTests(g: Generator, node: Node, value: Code): Code[] {
  const { local } = node;
  switch (node.kind) {
    case 'record':
      return [
        g.call('hasKeys', js`${local} = ${value}`, node.members.length),
        ...node.members.flatMap(([name, inner]) => writeTests(g, inner, member(local, name))),
      ];
    case 'integer':
      return [js`Number.isInteger(${local} = ${value})`, inRanges(local, node.ranges)];
    case 'boolean':
      return [js`typeof (${local} = ${value}) === "boolean"`];
    case 'enumerated':
      return [js`(${local} = ${itemNumber(g, node.type, value)}) >= 0 && ${local} < 128`];
  }
}

/** The mirror of {@link readFixedRecord}. */
export function writeFixedRecord(g: Generator, type: Type, value: Code, slowly: Code): Code {
  const layout = layOut(g, type);
  if (!layout) return slowly;
  const { nodes, size } = layout;
  const fits = js`w.pos + ${size} <= w.room && d + ${MAX_LEVELS} < w.limits.maxDepth`;
  const stores = nodes.map((node) => {
    if (node.kind === 'record') return false;
    const number = node.kind === 'boolean' ? js`${node.local} ? 255 : 0` : node.local;
    return js`view.setInt${node.kind === 'integer' ? node.size * 8 : 8}(pos + ${node.offset}, ${number});`;
  });
  const quickly = js`const { view, pos } = w;
    ${stores}
    w.pos = pos + ${size};`;
  return guarded(nodes, [fits, ...writeTests(g, nodes[0]!, value)], quickly, slowly);
}
