export { checkConformance, conformanceCases } from './check-conformance';
export type { ConformanceCase, ConformanceReport } from './check-conformance';
export type { Feature } from './features';
export type { ConformanceOptions } from './options';
export type { CaseResult } from './run-check';
