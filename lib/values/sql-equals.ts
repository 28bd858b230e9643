import { isUtf8 } from 'node:buffer';
import type { SqlValue } from '../../types';
import { wrongType } from './convert-error';
import { withoutScale } from './decimal-text';
import { isSqlValue } from './sql-value';
import { isInfinity, parseTime, posixOfParts } from './time-parts';
import { valueText } from './value-text';

/**
 * HDBC's equality: both are NULL, or they have the same tag and equal payloads, or they have different tags and the
 * same text. Zoned times are equal when they are the same instant, and decimals whatever their scale.
 */
export function sqlEquals(a: SqlValue, b: SqlValue): boolean {
  if (!isSqlValue(a) || !isSqlValue(b)) throw wrongType('sqlEquals', 'two SqlValues', isSqlValue(a) ? b : a);
  if (a.tag !== b.tag) return hasText(a) && hasText(b) && valueText(a) === valueText(b);
  if (a.tag === 'SqlByteString') return Buffer.compare(a.value, b.value as Uint8Array) === 0;
  if (a.tag !== 'SqlArray') return comparable(a) === comparable(b);
  const others = b.value as readonly SqlValue[];
  return a.value.length === others.length && a.value.every((element, index) => sqlEquals(element, others[index]));
}

function hasText({ tag, value }: SqlValue): boolean {
  return tag === 'SqlByteString' ? isUtf8(value) : tag !== 'SqlNull';
}

function comparable(value: SqlValue): unknown {
  switch (value.tag) {
    case 'SqlDecimal':
      return withoutScale(value.value);
    case 'SqlZonedTime':
      return isInfinity(value.value) ? value.value : posixOfParts(parseTime(value.value)!);
    case 'SqlRational':
    case 'SqlCalendarDiffTime':
      return valueText(value);
    default:
      return value.value;
  }
}
