export { foldBatches, type Step } from './fold';
