// Each parser reads the same INVITE, as far as the caller's tag, the contact and the Via list.
import { createRequire } from 'node:module';
import { compare, inProcess } from '@x/bench';
import { decodeSip, headerList, headerValue, parseNameAddress } from '@x/sip';

const require = createRequire(import.meta.url);
const sip = require('sip') as {
  parse(bytes: Buffer): { headers: { from: { params: { tag: string } } } };
};
const jssip = require('../node_modules/jssip/lib/Parser.js') as {
  parseMessage(text: string, agent: object): { from_tag: string };
};

const body =
  'v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nc=IN IP4 192.0.2.1\r\nt=0 0\r\nm=audio 4000 RTP/AVP 0\r\n';
const invite = Buffer.from(
  [
    'INVITE sip:5550199@example.com SIP/2.0',
    'Via: SIP/2.0/UDP 192.0.2.9:5060;branch=z9hG4bK5f1c0a77e2b94d03',
    'Via: SIP/2.0/UDP 192.0.2.1:5060;rport=5060;branch=z9hG4bK0d6e3b1a9c7f4825',
    'Record-Route: <sip:192.0.2.9;lr>',
    'Max-Forwards: 69',
    'From: "Front Desk" <sip:5550100@example.com>;tag=7b2e91c4',
    'To: <sip:5550199@example.com>',
    'Call-ID: 3c8f5a0e6d1b47299e04c7a1f2d83b65',
    'CSeq: 1 INVITE',
    'Contact: <sip:5550100@192.0.2.1:5060>',
    'Allow: INVITE, ACK, CANCEL, BYE, OPTIONS, INFO, REFER, NOTIFY',
    'Supported: replaces',
    'Content-Type: application/sdp',
    `Content-Length: ${body.length}`,
    '',
    body,
  ].join('\r\n'),
);

function ours(): string | undefined {
  const message = decodeSip(invite);
  const [from] = ['From', 'To', 'Contact', 'Record-Route'].map((name) =>
    parseNameAddress(headerValue(message, name)!),
  );
  return headerList(message, 'Via').length === 2 ? from!.parameters.get('tag') : undefined;
}
const peers = {
  sip: () => sip.parse(invite).headers.from.params.tag,
  JsSIP: () => jssip.parseMessage(invite.toString(), {}).from_tag,
};
for (const parse of [ours, ...Object.values(peers)]) {
  if (parse() !== '7b2e91c4') throw new Error(`${parse.name} misread the message`);
}

await compare({
  title: `parse an INVITE of ${invite.length} bytes`,
  ours: inProcess('xwire', ours),
  peers: Object.entries(peers).map(([name, parse]) => ({ contender: inProcess(name, parse) })),
});
