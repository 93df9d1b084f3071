/** A piece of generated source. Only the functions of this package make one. */
export class Code {
  readonly #text: string;

  /** @internal */
  constructor(text: string) {
    this.#text = text;
  }

  get isEmpty(): boolean {
    return this.#text === '';
  }

  toString(): string {
    return this.#text;
  }
}

/**
 * What a template takes. `Code` goes in as it is and an array of it one to a line. A string,
 * number, bigint or boolean goes in as a literal. `undefined` goes in as nothing.
 */
export type Fragment = Code | string | number | bigint | boolean | undefined | Lines;

/** Statements, one to a line. `false` and `undefined` are left out, for `test && js`…``. */
export type Lines = readonly (Code | false | undefined | Lines)[];

const SAFE_TEXT = /^[\w .:/@#$-]*$/;

/** A string literal in ASCII that is safe in a script element and in a comment too. */
function quote(text: string): string {
  if (SAFE_TEXT.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(
    /[^ -~]|<(?=[/!])|(?<=\*)\//g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function render(fragment: Fragment): string {
  switch (typeof fragment) {
    case 'string':
      return quote(fragment);
    case 'number':
      // In parentheses, so that `a -${b}` and `${a} ** 2` keep their meaning.
      if (Object.is(fragment, -0)) return '(-0)';
      return fragment < 0 ? `(${fragment})` : String(fragment);
    case 'bigint':
      return fragment < 0n ? `(${fragment}n)` : `${fragment}n`;
    case 'boolean':
      return String(fragment);
    case 'undefined':
      return '';
    default: {
      if (fragment instanceof Code) return fragment.toString();
      if (!Array.isArray(fragment)) throw new TypeError('A template takes only code and literals');
      let text = '';
      for (const line of fragment as Lines) {
        if (typeof line === 'string') throw new TypeError('A line must be code, not a string');
        const rendered = line === false ? '' : render(line);
        if (rendered !== '') text += text === '' ? rendered : `\n${rendered}`;
      }
      return text;
    }
  }
}

/** The template for JavaScript and TypeScript. Text that is put into it can only be data. */
export function js(parts: TemplateStringsArray, ...fragments: Fragment[]): Code {
  let text = parts[0]!;
  for (let i = 0; i < fragments.length; i++) text += render(fragments[i]) + parts[i + 1]!;
  return new Code(text);
}

/** The fragments with `separator` between them: a comma unless told otherwise. */
export function join(fragments: readonly Fragment[], separator: Code = js`, `): Code {
  return new Code(fragments.map(render).join(separator.toString()));
}

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

/** Whether `name` may follow a dot. */
export const isPlainName = (name: string): boolean => IDENTIFIER.test(name);

/** Reads a property: `object.name`, or `object["na-me"]`. See also {@link ownMember}. */
export function member(object: Code, name: string): Code {
  return isPlainName(name) ? js`${object}.${new Code(name)}` : js`${object}[${name}]`;
}

/** Like {@link member}, but a name such as `constructor` does not find what objects inherit. */
export function ownMember(object: Code, name: string): Code {
  if (!(name in Object.prototype)) return member(object, name);
  return js`(Object.hasOwn(${object}, ${name}) ? ${member(object, name)} : undefined)`;
}

/** A statement that sets an own property, even one named `__proto__`. */
export function setMember(object: Code, name: string, value: Fragment): Code {
  if (name !== '__proto__') return js`${member(object, name)} = ${value};`;
  const flags = js`enumerable: true, writable: true, configurable: true`;
  return js`Object.defineProperty(${object}, ${name}, { value: ${value}, ${flags} });`;
}

/** A key for an object literal or an interface. `__proto__` is computed, which makes it data. */
export function key(name: string): Code {
  if (name === '__proto__') return js`[${name}]`;
  return isPlainName(name) ? new Code(name) : js`${name}`;
}

/** A doc comment that `text` cannot end. */
export function comment(text: string): Code {
  const line = text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]+/gu, ' ');
  return new Code(`/** ${line.replace(/\*\//g, '*\\/').replace(/<(?=[/!])/g, '< ')} */`);
}

/** An expression that builds a fresh copy of plain data, `Uint8Array`s and bigints included. */
export function literal(value: unknown): Code {
  if (value === null) return js`null`;
  if (value === undefined) return js`undefined`;
  if (value instanceof Uint8Array) return js`new Uint8Array([${join([...value])}])`;
  if (Array.isArray(value)) return js`[${join(value.map(literal))}]`;
  if (value instanceof Code) return value;
  if (typeof value !== 'object') return js`${value as Fragment}`;
  const members = Object.entries(value).map(([name, item]) => js`${key(name)}: ${literal(item)}`);
  return members.length === 0 ? js`{}` : js`{ ${join(members)} }`;
}

/** Source text, indented by the brackets that end and start its lines, with a final newline. */
export function format(code: Code): string {
  let depth = 0;
  let text = '';
  for (const untrimmed of code.toString().split('\n')) {
    const line = untrimmed.trim();
    if (line === '') continue;
    if (/^[}\])]/.test(line)) depth = Math.max(0, depth - 1);
    text += `${'  '.repeat(depth)}${line}\n`;
    if (/[{[(]$/.test(line)) depth++;
    else if (depth === 0 && line.startsWith('}')) text += '\n';
  }
  return text.replace(/\n\n$/, '\n');
}
