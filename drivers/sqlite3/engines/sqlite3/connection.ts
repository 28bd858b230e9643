import { called, type NativeDatabase, type NativeRow, type NativeStatement } from './native';

/** The package's database, with a count of what is open on it. */
export class Connection {
  /** Cursors that are between fetches. */
  pausedCursors = 0;
  /** How many interrupts have been sent. */
  interrupts = 0;
  private readonly statements = new Set<NativeStatement>();

  constructor(private readonly database: NativeDatabase) {}

  async compile(text: string): Promise<NativeStatement> {
    let statement!: NativeStatement;
    await called((done) => (statement = this.database.prepare(text, done)));
    this.statements.add(statement);
    return statement;
  }

  async finalize(statement: NativeStatement): Promise<void> {
    if (this.statements.delete(statement)) await new Promise<void>((done) => statement.finalize(done));
  }

  /** The rows of a statement, as the package gives them, with its parameters left NULL. */
  async rows(text: string): Promise<NativeRow[]> {
    const statement = await this.compile(text);
    return called<NativeRow[]>((done) => statement.all([], done)).finally(() => this.finalize(statement));
  }

  exec(text: string): Promise<void> {
    return called((done) => this.database.exec(text, done));
  }

  /** SQLite interrupts every statement until none is active, so a paused cursor would die and take later ones along. */
  interrupt(): void {
    if (this.pausedCursors > 0) return;
    this.interrupts++;
    this.database.interrupt();
  }

  async close(): Promise<void> {
    await Promise.all(Array.from(this.statements, (statement) => this.finalize(statement)));
    await called((done) => this.database.close(done));
  }
}
