import { report } from '@x/bench';
import { compileXsd } from '@x/xsd';
import { END, order, ORDERS_XSD, START } from './orders.js';

const SIZE = 500e6;
const encoder = new TextEncoder();
const validator = compileXsd([{ name: 'orders.xsd', text: ORDERS_XSD }]).createValidator(
  ({ message }) => {
    throw new Error(message);
  },
);

validator.write(encoder.encode(START));
for (let size = 0, n = 0; size < SIZE;) {
  const chunk = encoder.encode(Array.from({ length: 100 }, () => order(n++)).join(''));
  validator.write(chunk);
  size += chunk.length;
}
validator.write(encoder.encode(END));
validator.end();

const peak = (process.resourceUsage().maxRSS * 1024) / 1e6;
report('Peak resident memory, validating a 500 MB stream', `${peak.toFixed(0)} MB`, {
  text: 'under 200 MB',
  met: peak < 200,
});
