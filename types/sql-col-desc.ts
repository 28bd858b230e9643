/** The fields that an interval type spans. */
export type SqlInterval =
  | 'SqlIntervalMonthT'
  | 'SqlIntervalYearT'
  | 'SqlIntervalYearToMonthT'
  | 'SqlIntervalDayT'
  | 'SqlIntervalHourT'
  | 'SqlIntervalMinuteT'
  | 'SqlIntervalSecondT'
  | 'SqlIntervalDayToHourT'
  | 'SqlIntervalDayToMinuteT'
  | 'SqlIntervalDayToSecondT'
  | 'SqlIntervalHourToMinuteT'
  | 'SqlIntervalHourToSecondT'
  | 'SqlIntervalMinuteToSecondT';

/** A column's type in ODBC's terms, discriminated on `tag`. */
export type SqlTypeId =
  | {
      readonly tag:
        | 'SqlCharT'
        | 'SqlVarCharT'
        | 'SqlLongVarCharT'
        | 'SqlWCharT'
        | 'SqlWVarCharT'
        | 'SqlWLongVarCharT'
        | 'SqlDecimalT'
        | 'SqlNumericT'
        | 'SqlSmallIntT'
        | 'SqlIntegerT'
        | 'SqlRealT'
        | 'SqlFloatT'
        | 'SqlDoubleT'
        | 'SqlBitT'
        | 'SqlTinyIntT'
        | 'SqlBigIntT'
        | 'SqlBinaryT'
        | 'SqlVarBinaryT'
        | 'SqlLongVarBinaryT'
        | 'SqlDateT'
        | 'SqlTimeT'
        | 'SqlTimeWithZoneT'
        | 'SqlTimestampT'
        | 'SqlTimestampWithZoneT'
        | 'SqlUTCDateTimeT'
        | 'SqlUTCTimeT'
        | 'SqlGUIDT';
    }
  | { readonly tag: 'SqlIntervalT'; readonly interval: SqlInterval }
  | { readonly tag: 'SqlUnknownT'; readonly name: string };

/** What the database says of a column. A field is null where it says nothing. */
export interface SqlColDesc {
  readonly colType: SqlTypeId;
  /** The most characters of a text type, or the most digits of a numeric type. */
  readonly colSize: number | null;
  /** The most bytes of a text or binary type. */
  readonly colOctetLength: number | null;
  /** The digits after the point. */
  readonly colDecDigits: number | null;
  readonly colNullable: boolean | null;
}
