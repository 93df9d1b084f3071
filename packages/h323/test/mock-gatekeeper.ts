import { toTransportAddress } from '../src/index.js';
import { RasMessage } from '../src/messages.js';
import { bodyOf, GK, kindOf, V } from './zone.js';

/** A gatekeeper that confirms everything, but for what `handlers` answer otherwise. */
export async function mockGatekeeper(net, handlers = {}) {
  const admit = ({ bandWidth, destCallSignalAddress }, more = {}) => ({
    admissionConfirm: { bandWidth, callModel: { direct: null }, destCallSignalAddress, ...more },
  });
  const confirm = (more = {}) => ({
    registrationConfirm: {
      protocolIdentifier: V,
      callSignalAddress: [],
      endpointIdentifier: 'id',
      ...more,
    },
  });
  const all = {
    gatekeeperRequest: () => ({
      gatekeeperConfirm: { protocolIdentifier: V, rasAddress: toTransportAddress(GK) },
    }),
    registrationRequest: () => confirm(),
    admissionRequest: (request) => admit(request),
    disengageRequest: () => ({ disengageConfirm: {} }),
    unregistrationRequest: () => ({ unregistrationConfirm: {} }),
    ...handlers,
  };
  function receive(bytes, from) {
    const message = RasMessage.decode(bytes);
    const { requestSeqNum } = bodyOf(message);
    const reply = (answer) =>
      socket.send(
        RasMessage.encode({ [kindOf(answer)]: { requestSeqNum, ...bodyOf(answer) } }),
        from,
      );
    const answer = all[kindOf(message)]?.(bodyOf(message), reply);
    if (answer) reply(answer);
  }
  const socket = await net.socket(GK.host, GK.port, receive);
  return { ...socket, receive, admit, confirm };
}
