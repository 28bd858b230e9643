export { checkTransactionOptions } from './check-transaction-options';
export { runBlock, type Block } from './run-block';
