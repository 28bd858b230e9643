export { isPool, type Loan } from './connection-pool';
export {
  atomically,
  borrowConnection,
  createPool,
  withConnection,
  withDriverSession,
  withResource,
  withTransaction,
  type DriverSessionOptions,
} from './functions';
