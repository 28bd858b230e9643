import {
  ConvertError,
  describeType,
  isPlainObject,
  limits,
  withoutLeadingZeros,
  withoutTrailingZeros,
} from '../values';
import { jsonTokens } from './json-tokens';

/** Only a number with an exponent or more than 15 digits can be one that a double does not hold. */
const MAY_ROUND = /\d(?:[\d.]{15}|[eE])/;

/** Writes JSON as JSON.stringify does, but refuses whatever JSON.parse would not give back. */
export function writeJson(root: unknown): string {
  const path: (string | number)[] = [];

  function lost(what: string): ConvertError {
    const place = path.length === 0 ? '' : ` at ${pathText(path)}`;
    return new ConvertError(`t.json() cannot keep ${what}${place}; turn it into a string, a number or null first`);
  }

  function member(key: string | number, value: unknown): string {
    path.push(key);
    const text = write(value);
    path.pop();
    return text;
  }

  function write(value: unknown): string {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value === 'boolean' || value === null) return String(value);
    if (typeof value === 'number') {
      if (!Number.isFinite(value)) throw lost('NaN or an infinity');
      return Object.is(value, -0) ? '-0' : String(value);
    }
    if (typeof value !== 'object') throw lost(describeType(value));
    if (path.length >= limits.jsonDepth) {
      throw new ConvertError(`the value is nested past the limit of ${limits.jsonDepth} levels, or holds itself`);
    }
    let text = '';
    if (Array.isArray(value)) {
      for (let index = 0; index < value.length; index++) text += (index === 0 ? '' : ',') + member(index, value[index]);
      return `[${text}]`;
    }
    if (!isPlainObject(value)) throw lost(describeType(value));
    for (const key of Object.keys(value)) {
      text += `${text === '' ? '' : ','}${JSON.stringify(key)}:${member(key, (value as Record<string, unknown>)[key])}`;
    }
    return `{${text}}`;
  }

  return write(root);
}

/** A place in a document, as `$.items[2]`. */
export function pathText(path: readonly PropertyKey[]): string {
  return `$${path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('')}`;
}

/** Whether JSON.parse keeps every number of a valid document. */
export function numbersSurvive(text: string): boolean {
  if (!MAY_ROUND.test(text)) return true;
  for (const { type, start, end } of jsonTokens(text)) {
    if (type !== 'scalar') continue;
    const token = text.slice(start, end);
    if (MAY_ROUND.test(token) && !survives(token)) return false;
  }
  return true;
}

/** The double must print as the same digits: in its shortest form, or to 17 digits or more, as C prints it. */
function survives(token: string): boolean {
  const double = Number(token);
  if (!Number.isFinite(double)) return false;
  const digits = significantDigits(token);
  if (double === 0) return digits === '';
  if (digits === significantDigits(String(double))) return true;
  const precision = Math.max(17, digits.length);
  return precision <= 100 && digits === significantDigits(double.toPrecision(precision));
}

function significantDigits(number: string): string {
  return withoutTrailingZeros(withoutLeadingZeros(number.split(/e/i, 1)[0].replace(/[-.]/g, '')));
}
