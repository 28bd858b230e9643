import { type Primitive, type ResultColumn, sqliteDialect } from '../../index';
import type { NativeColumn, NativeStatement } from './sync-database';

/**
 * The columns of one statement. SQLite compiles a statement again when the schema changes and does not say so, and
 * asking for its columns costs more than a small query. So they are kept for as long as the schema's version holds.
 */
export class ResultColumns {
  private native: readonly NativeColumn[] = [];
  private columns: readonly ResultColumn[] | undefined;
  private version: Primitive = null;

  /** Only a `*` lets columns change. `schemaVersion` can be trusted only under a lock that the statement ran under. */
  constructor(
    readonly mayChange: boolean,
    private readonly schemaVersion: () => Primitive,
  ) {}

  /** The columns, if they are certain to be those of the last execution. */
  unchanged(isLocked: boolean): readonly ResultColumn[] | undefined {
    const isCertain = !this.mayChange || (isLocked && this.version === this.schemaVersion());
    return isCertain ? this.columns : undefined;
  }

  /** The columns of a statement that has just taken a step. */
  of(statement: NativeStatement, isLocked: boolean): readonly ResultColumn[] {
    return this.unchanged(isLocked) ?? this.refresh(statement.columns(), isLocked);
  }

  private refresh(now: readonly NativeColumn[], isLocked: boolean): readonly ResultColumn[] {
    const isInMain = now.every(({ database }) => database === null || database === 'main');
    this.version = this.mayChange && isLocked && isInMain ? this.schemaVersion() : null;

    const before = this.native;
    const isSame = ({ name, type }: NativeColumn, at: number): boolean =>
      name === before[at].name && type === before[at].type;
    if (this.columns !== undefined && now.length === before.length && now.every(isSame)) return this.columns;
    this.native = now;
    return (this.columns = now.map(({ name, type }) => ({
      name,
      description: sqliteDialect.describeType(type ?? ''),
    })));
  }
}
