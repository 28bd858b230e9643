export * from './error-functions';
export { executeBatch } from './execute-batch';
export * from './fetch-functions';
export { collect, quickQuery, readRows } from './read-rows';
export { recordReader, shapeReader, tupleReader, type Row, type Shape } from './readers';
export { flattenBatches, stream, streamBatches, type StreamPlan } from './stream';
export { paramsIn, query, queryMaybe, queryOne, type QueryOptions } from './typed-queries';
