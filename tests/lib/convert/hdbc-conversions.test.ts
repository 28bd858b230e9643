import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromSql, t } from '../../../lib/convert';
import * as values from '../../../lib/values';

// What Haskell's HDBC 2.4.0.4 answers for a value and a target, with its wrap-arounds marked as refusals.
const rows = readFileSync(join(__dirname, 'hdbc-conversions.tsv'), 'utf8')
  .split('\n')
  .slice(1)
  .filter((line) => line !== '')
  .map((line) => line.split('\t'));

function parse(type: string, text: string) {
  if (/^(SqlByteString|bytes)$/.test(type)) return new Uint8Array(Buffer.from(text, 'hex'));
  if (/^(SqlBool|boolean)$/.test(type)) return text === 'true';
  if (/32$|double$/i.test(type)) return Number(text);
  if (/64$|^(SqlInteger|bigint|SqlEpochTime|SqlTimeDiff)$/.test(type)) return BigInt(text);
  if (!/rational$/i.test(type)) return text;
  const [numerator, denominator] = text.split('/').map(BigInt);
  return { numerator, denominator };
}

const make = (tag: string, text: string) => (tag === 'SqlNull' ? values.SqlNull : values[tag](parse(tag, text)));

test('the table is read whole', () => {
  expect(rows.filter((row) => row[3] === 'same' || row[3] === 'refuse')).toHaveLength(390);
});

test.each(rows.filter((row) => row[3] === 'same'))(
  '%s(%j) as t.%s is the %s as in HDBC',
  (tag, text, name, _, result) => {
    expect(fromSql(make(tag, text), t[name])).toStrictEqual(parse(name, result ?? ''));
  },
);

test.each(rows.filter((row) => row[3] === 'refuse').map((row) => row.slice(0, 3)))(
  '%s(%j) as t.%s is refused',
  (tag, text, name) => {
    const value = make(tag, text);
    expect(() => fromSql(value, t[name])).toThrow(values.ConvertError);
  },
);
