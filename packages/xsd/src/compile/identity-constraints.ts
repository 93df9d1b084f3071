// Identity-constraint definitions and their XPath subset (part 1, 3.11).
import { isNcName } from '@x/xml';
import { keyOfName } from '../components.js';
import type { IdentityConstraint, NameTest, XPath } from '../model.js';
import type { Context } from './context.js';
import type { Node } from './syntax.js';

/** By expanded name. */
export type IdentityConstraints = Map<string, IdentityConstraint>;

function readXPath(context: Context, node: Node): XPath {
  const text = node.attributes.xpath!;
  const fail = (reason: string): void => {
    context.report(node, `the XPath "${text}" ${reason}`);
  };
  const nameTest = (test: string): NameTest => {
    if (test === '*') return {};
    const colon = test.indexOf(':');
    const [prefix, localName] = [test.slice(0, Math.max(0, colon)), test.slice(colon + 1)];
    const namespace = colon < 0 ? '' : node.source.scope.resolve(prefix);
    if (colon === 0 || !(isNcName(localName) || localName === '*')) {
      fail(
        `has the step "${test}", but a schema allows only ".", names and "*", after an optional ".//"`,
      );
    } else if (namespace === undefined) fail(`has the undeclared prefix "${prefix}"`);
    return { namespace: namespace ?? '', ...(localName !== '*' && { localName }) };
  };
  const paths = text.split('|').map((path): XPath['paths'][number] => {
    const start = /^ ?\. ?\/\//.exec(path)?.[0] ?? '';
    const steps = path
      .slice(start.length)
      .split('/')
      .map((step) => step.trim());
    const attribute = /^(?:@|attribute ?::) ?(.*)$/.exec(steps.at(-1)!)?.[1];
    if (attribute !== undefined) {
      steps.pop();
      if (node.kind === 'selector') fail('selects an attribute, which only a field may do');
    }
    return {
      descendant: start !== '',
      steps: steps
        .filter((step) => step !== '.')
        .map((step) => nameTest(step.replace(/^child ?:: ?/, ''))),
      ...(attribute !== undefined && { attribute: nameTest(attribute) }),
    };
  });
  return { text, paths };
}

export function readIdentityConstraint(
  context: Context,
  node: Node,
  all: IdentityConstraints,
): IdentityConstraint {
  const [selector, ...fields] = node.children.map((child) => readXPath(context, child));
  const { name, refer: referText } = node.attributes;
  const refer = referText === undefined ? undefined : context.nameIn(node, referText);
  const constraint: IdentityConstraint = {
    namespace: node.document.namespace,
    localName: name!,
    kind: node.kind as IdentityConstraint['kind'],
    selector: selector!,
    fields,
    ...(refer && { refer }),
  };
  if (all.has(keyOfName(constraint)))
    context.report(node, `the identity constraint "${name!}" is defined twice`);
  all.set(keyOfName(constraint), constraint);
  if (refer) {
    context.checks.push(() => {
      const key = all.get(keyOfName(refer));
      if (!key || key.kind === 'keyref')
        context.report(node, `"${referText!}" names no key or unique constraint`);
      else if (key.fields.length !== fields.length) {
        context.report(
          node,
          `this keyref has ${fields.length} fields, but its key has ${key.fields.length}`,
        );
      }
    });
  }
  return constraint;
}
