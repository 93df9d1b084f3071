export { bridgeContract, endpointContract } from './testing/contract.js';
export type { ContractCase, ContractFixture, Extra, Feature } from './testing/contract.js';
export type { Conditions, Traffic } from './testing/links.js';
export { createReferenceEndpoint } from './testing/reference-endpoint.js';
export type { ReferenceOptions } from './testing/reference-endpoint.js';
export type { EndpointPair } from './testing/scene.js';
export { Simulation } from './testing/simulation.js';
export type { SimulationOptions } from './testing/simulation.js';
