import { ConvertError, SqlInt64, SqlWord64 } from '../../../lib/index';
import { type Cell, mysqlDialect } from '../../index';
import { castAdvice, type ColumnReader, decimalOfDouble, plainReader } from '../column-readers';
import type { Link } from '../link';
import type { OdbcColumn, OdbcValue } from '../odbc-package';
import { familyOf, SMALLINT } from '../odbc-types';
import type { Binding } from '../profile';
import { render } from '../statement-text';
import { fits, type ResultPlan, TOO_LONG } from './result-plan';

const TINYINT = -6;
const TIME_TYPES = { date: 'date', time: 'time', timestamp: 'datetime' };

const decoderOf = (type: string): ((text: string) => Cell) => mysqlDialect.textDecoder!(type).decode;

const mayWrap = (column: OdbcColumn): boolean =>
  ['integer', 'bigint'].includes(familyOf(column)) && column.dataType !== TINYINT;

function textOfHex(hex: string): string {
  if (hex !== TOO_LONG) return Buffer.from(hex, 'hex').toString();
  throw new ConvertError('this text has a NUL and is too long for the odbc package; select it cast AS BINARY');
}

/** Reads the results of one plan, for as long as their columns stay the same. */
export class ResultReader {
  readonly readers: readonly ColumnReader[];
  private readonly integers: number[];
  private isUnsigned: readonly boolean[] = [];

  constructor(
    private readonly plan: ResultPlan,
    private readonly columns: readonly OdbcColumn[],
  ) {
    const width = columns.length - plan.companions.length;
    const companions = fits(plan, columns) ? plan.companions : [];
    this.readers = columns.slice(0, width).map((column, at) => {
      const companion = companions.indexOf(at);
      return this.readerOf(column, at, companion === -1 ? undefined : width + companion);
    });
    this.integers = Array.from(this.readers.keys()).filter((at) => mayWrap(columns[at]));
  }

  suits(plan: ResultPlan, columns: readonly OdbcColumn[]): boolean {
    const isSame = (column: OdbcColumn, at: number): boolean => {
      const { name, dataType, columnSize, decimalDigits } = this.columns[at];
      return (
        column.name === name &&
        column.dataType === dataType &&
        column.columnSize === columnSize &&
        column.decimalDigits === decimalDigits
      );
    };
    return plan === this.plan && columns.length === this.columns.length && columns.every(isSame);
  }

  /** The package reads every integer as signed, so a negative one may be a large unsigned one. */
  hasNegative(rows: readonly OdbcValue[][]): boolean {
    return this.integers.some((at) => rows.some((row) => (row[at] as number) < 0));
  }

  /** ODBC's description does not tell. But the common type of a signed and an unsigned integer is a decimal. */
  async learnSigns(link: Link, bindings: readonly Binding[]): Promise<void> {
    if (this.plan.emptyQuery === undefined) return;
    const names = this.readers.map((_, at) => `c${at}`);
    const probes = names.map((name, at) => (this.integers.includes(at) ? `IF(0, ${name}, CAST(0 AS UNSIGNED))` : '0'));
    const query = [
      `WITH hdbc_rows(${names.join()}) AS (`,
      ...this.plan.emptyQuery,
      `) SELECT ${probes.join()} FROM hdbc_rows`,
    ];
    const { text, params } = render(query, bindings);
    this.isUnsigned = (await link.query(text, params)).columns.map((column) => familyOf(column) !== 'decimal');
  }

  private readerOf(column: OdbcColumn, at: number, companion: number | undefined): ColumnReader {
    const plain = plainReader(column);
    const reading = (read: ColumnReader['read']): ColumnReader => ({ ...plain, read });
    const family = familyOf(column);
    switch (family) {
      case 'integer':
      case 'bigint':
        return reading((value) =>
          (value as number) < 0 && this.isUnsigned[at] ? unwrapped(value as number, column) : (value as number),
        );
      case 'decimal': {
        const decode = decoderOf('decimal');
        if (companion === undefined) return reading((value) => decimalOfDouble(value as number, column, 'CHAR'));
        return reading((_, row) => decode(row[companion] as string));
      }
      case 'real':
        return reading((_, row) => {
          if (companion !== undefined) return decoderOf('float')(String(row[companion]));
          throw castAdvice('the driver gives only 6 digits of a FLOAT', column.name, 'DOUBLE');
        });
      case 'text':
        if (companion === undefined) return plain;
        return reading((value, row) =>
          row[companion] === null ? plain.read(value, row) : textOfHex(row[companion] as string),
        );
      case 'date':
      case 'time':
      case 'timestamp':
        return reading(decoderOf(TIME_TYPES[family]) as ColumnReader['read']);
      default:
        return plain;
    }
  }
}

function unwrapped(value: number | bigint, column: OdbcColumn): Cell {
  if (typeof value === 'bigint') return SqlWord64(BigInt.asUintN(64, value));
  return column.dataType === SMALLINT ? value + 2 ** 16 : SqlInt64(BigInt(value + 2 ** 32));
}
