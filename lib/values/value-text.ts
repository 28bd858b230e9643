import type { SqlValue } from '../../types';
import { hexOf, utf8Text } from './bytes';
import { ConvertError } from './convert-error';
import { spanText } from './duration-text';

const ZONE = /[+-]\d\d:\d\d(?::\d\d)?$/;

function withSpace(timestamp: string): string {
  const at = timestamp.indexOf('T');
  if (at < 0) return timestamp;
  return `${timestamp.slice(0, at)} ${timestamp.slice(at + 1, timestamp.endsWith('Z') ? -1 : timestamp.length)}`;
}

/**
 * The text that a database without a type for a value keeps, and that every converter reads back. Databases hold
 * this format, so it must never change.
 */
export function storedText({ tag, value }: SqlValue): string {
  switch (tag) {
    case 'SqlLocalTime':
    case 'SqlZonedTime':
    case 'SqlUTCTime':
      return withSpace(value);
    case 'SqlBool':
      return value ? '1' : '0';
    case 'SqlDouble':
      return Object.is(value, -0) ? '-0' : String(value);
    case 'SqlByteString':
      return `\\x${hexOf(value)}`;
    case 'SqlRational':
      return `${value.numerator} % ${value.denominator}`;
    case 'SqlCalendarDiffTime':
      return spanText(value);
    case 'SqlArray':
      return `[${value.map(storedElement).join(',')}]`;
    case 'SqlNull':
      throw new ConvertError('SqlNull has no text; use t.nullable');
    default:
      return String(value);
  }
}

function storedElement(element: SqlValue): string {
  if (element.tag === 'SqlNull' || element.tag === 'SqlBool') return String(element.value);
  return element.tag === 'SqlArray' ? storedText(element) : JSON.stringify(storedText(element));
}

/** The text that `t.string` gives. Times are written as HDBC writes them: `2031-05-06 10:20:30 +0530`. */
export function valueText(value: SqlValue): string {
  switch (value.tag) {
    case 'SqlString':
      return value.value;
    case 'SqlByteString':
      return utf8Text(value.value);
    case 'SqlBool':
      return String(value.value);
    case 'SqlZonedTime':
    case 'SqlZonedLocalTimeOfDay':
      return storedText(value).replace(ZONE, (zone) => ` ${zone.replaceAll(':', '')}`);
    default:
      return storedText(value);
  }
}
