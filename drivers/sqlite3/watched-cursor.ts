import type { Awaitable, SessionCursor } from '../index';
import { andThen, orElse } from './awaitable';
import type { EngineCursor } from './engine';
import { toSqlError } from './errors';
import type { TextWatch } from './text-watch';

/** The session's cursor over the rest of a result, once the first rows have passed the watch. */
export function watchedCursor(rest: EngineCursor | null, watch: TextWatch): Awaitable<SessionCursor | null> {
  return verified(watch, rest, rest && sessionCursor(rest, watch));
}

function sessionCursor(cursor: EngineCursor, watch: TextWatch): SessionCursor {
  return {
    // A SQLite cursor would see its own connection's writes, and could chase its inserts for ever.
    survives: 'reads',
    close: () => cursor.close(),
    fetch(count, sink) {
      watch.sink = sink;
      const fetched = orElse(
        () => cursor.fetch(count, watch),
        (error) => {
          throw toSqlError(error);
        },
      );
      return andThen(fetched, (more) => verified(watch, cursor, more));
    },
  };
}

function verified<T>(watch: TextWatch, cursor: EngineCursor | null, result: T): Awaitable<T> {
  return orElse(
    () => watch.verify(result),
    (error) => andThen(cursor?.close(), () => Promise.reject(error)),
  );
}
