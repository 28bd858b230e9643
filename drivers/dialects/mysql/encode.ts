import { ConvertError, storedText } from '../../../lib/values';
import type { Primitive, SqlValue } from '../../../types';

const PAST_MICROSECONDS = /\.\d{7}/;

function encodeDouble(value: number): number {
  if (!Number.isFinite(value)) {
    throw new ConvertError('MariaDB and MySQL have no NaN or infinity; store NULL, or text with t.string');
  }
  if (Object.is(value, -0)) throw new ConvertError('MariaDB and MySQL have no negative zero; add 0 to the number');
  return value;
}

/** Every integer becomes a bigint, of any size, so that a number is always a double. */
export function encode(value: SqlValue): Primitive {
  switch (value.tag) {
    case 'SqlNull':
    case 'SqlString':
    case 'SqlByteString':
    case 'SqlInt64':
    case 'SqlWord64':
    case 'SqlInteger':
    case 'SqlEpochTime':
    case 'SqlTimeDiff':
      return value.value;
    case 'SqlBool':
    case 'SqlInt32':
    case 'SqlWord32':
      return BigInt(value.value);
    case 'SqlDouble':
      return encodeDouble(value.value);
    case 'SqlLocalTimeOfDay':
    case 'SqlLocalTime':
    case 'SqlUTCTime':
      if (!PAST_MICROSECONDS.test(value.value)) return storedText(value);
      throw new ConvertError('MariaDB and MySQL keep 6 digits of a second; round the time, or store it with t.string');
    default:
      return storedText(value);
  }
}
