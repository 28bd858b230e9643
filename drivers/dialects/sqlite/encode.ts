import { ConvertError, storedText } from '../../../lib/values';
import type { Primitive, SqlValue } from '../../../types';

/** The stored format. Databases out there hold it, so it never changes. */
export function encode(value: SqlValue): Primitive {
  switch (value.tag) {
    case 'SqlString':
    case 'SqlInt64':
    case 'SqlNull':
    case 'SqlByteString':
      return value.value;
    case 'SqlBool':
      return value.value ? 1n : 0n;
    case 'SqlDouble':
      if (!Number.isNaN(value.value)) return value.value;
      throw new ConvertError('SQLite would store NaN as NULL; bind null, or store the number as text');
    case 'SqlInt32':
    case 'SqlWord32':
      return BigInt(value.value);
    case 'SqlWord64':
    case 'SqlInteger':
    case 'SqlEpochTime':
    case 'SqlTimeDiff':
      if (BigInt.asIntN(64, value.value) === value.value) return value.value;
      throw new ConvertError(
        `${value.tag} is outside SQLite's signed 64-bit integers; bind it as a SqlDecimal, into a TEXT column`,
      );
    default:
      return storedText(value);
  }
}
