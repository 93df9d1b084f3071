// What escaping costs, beside a bare template that only calls JSON.stringify.
import { compare, inProcess } from '@x/bench';
import { js, member } from '@x/codegen';

const names = Array.from({ length: 100 }, (_, i) => `component-${i}`);
const value = js`v`;

await compare({
  title: 'One statement',
  ours: inProcess(
    'js',
    () => String(js`${names.map((name, i) => js`${member(value, name)} = read(${i});`)}`),
    names.length,
  ),
  peers: [
    {
      contender: inProcess(
        'bare template',
        () => names.map((name, i) => `v[${JSON.stringify(name)}] = read(${i});`).join('\n'),
        names.length,
      ),
    },
  ],
});
