import { ConvertError } from '../../../lib/index';
import { type ColumnReader, plainReader } from '../column-readers';
import type { OdbcColumn } from '../odbc-package';
import { familyOf } from '../odbc-types';

/** The driver gives infinity as the year 9999, and a year before 1 as the year 0, or without its era. */
const DOUBTFUL_YEAR = /^(?:0|9999)/;

/** For the rows of SHOW, EXPLAIN and CALL, which the driver converts by itself. */
export function directReader(column: OdbcColumn): ColumnReader {
  const plain = plainReader(column);
  if (!['date', 'timestamp'].includes(familyOf(column))) return plain;
  return {
    ...plain,
    read(value, row) {
      if (!DOUBTFUL_YEAR.test(value as string)) return plain.read(value, row);
      throw new ConvertError('the ODBC driver may have changed this time; use callProcedure, which reads it exactly');
    },
  };
}
