import { ConvertError } from '../../../lib/values';
import type { Awaitable, Primitive, RunQuery, StatementInfo } from '../../../types';
import { type Affinity, affinitiesThatChange } from './affinity';
import { parameterAffinities } from './parameter-affinities';

/** Refuses a parameter that the affinity of its column would round. Only such a value makes it ask the database. */
export function storageCheck(
  statement: StatementInfo,
  query: RunQuery,
): (values: readonly Primitive[]) => Awaitable<void> {
  let applied: Affinity[][] | undefined;
  return function check(values): Awaitable<void> {
    for (let index = 0; index < values.length; index++) {
      const harmful = affinitiesThatChange(values[index]);
      if (harmful.length === 0) continue;
      if (applied === undefined) {
        return parameterAffinities(statement, query).then((found) => {
          applied = found;
          return check(values);
        });
      }
      const affinity = applied[index].find((one) => harmful.includes(one));
      if (affinity !== undefined) throw new ConvertError(`parameter ${index + 1}: ${loss(values[index], affinity)}`);
    }
  };
}

function loss(value: Primitive, affinity: Affinity): string {
  if (typeof value === 'number') {
    return 'SQLite would drop the sign of -0 in a REAL column; bind 0 (x + 0 does it), or declare the column without a type';
  }
  const exactType = typeof value === 'bigint' ? 'INTEGER' : 'TEXT';
  return (
    `SQLite would round this number to a double, as its column has ${affinity} affinity; ` +
    `declare the column ${exactType} to keep every digit, or write CAST(? AS REAL) to have it rounded`
  );
}
