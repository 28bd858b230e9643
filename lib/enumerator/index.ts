export { doQuery, execDDL, execDML, withSession } from './actions';
export { withCursor, type Cursor } from './cursor';
export { stop, type Step, type Stop } from './fold';
export { resultSets, type ResultSet } from './result-sets';
export { withBoundStatement, withPreparedStatement, type BoundStatement, type PreparedStatement } from './statements';
