export { fromTransportAddress, toTransportAddress } from './transport-address.js';
