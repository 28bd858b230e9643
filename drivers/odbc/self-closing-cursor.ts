import type { SessionCursor } from '../index';
import { ignore } from './errors';

type Fetch = (...args: Parameters<SessionCursor['fetch']>) => Promise<boolean>;

/** A cursor that closes itself after its last row and when a fetch fails. */
export function selfClosingCursor(
  survives: SessionCursor['survives'],
  fetchBatch: Fetch,
  close: () => Promise<unknown>,
): SessionCursor {
  return {
    survives,
    async fetch(count, sink) {
      const more = await fetchBatch(count, sink).catch(async (error: unknown) => {
        await close().catch(ignore);
        throw error;
      });
      // A failure here is reported: a cancel that hits this statement may end the transaction.
      if (!more) await close();
      return more;
    },
    close: () => close().then(ignore),
  };
}
