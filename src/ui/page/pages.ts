import { useLayoutEffect, useState } from 'preact/hooks';
import type { Failure, Range, Slice } from '../protocol.ts';
import { usePageContext } from './page-context.ts';

// What is held around the rows in view: it starts one step above them, and is four steps long.
const STEP = 50;

export interface Pages<Item> {
  /** What the items answer. The list goes back to its top when this changes. */
  question: string | undefined;
  total: number | undefined;
  partial: boolean;
  failure: Failure | undefined;
  at(index: number): Item | undefined;
  /** Says which item is the first in view. */
  lookAt(index: number): void;
}

/** Holds the part of a long list that is in view. The old items stay until the new ones have come. */
export function usePages<Item>(ask: (range: Range) => Promise<Slice<Item>>, question: string): Pages<Item> {
  const { version } = usePageContext().state;
  const [held, setHeld] = useState<Slice<Item> & { offset: number; question: string }>();
  const [failure, setFailure] = useState<Failure>();
  const [place, setPlace] = useState({ question, offset: 0 });
  const offset = place.question === question ? place.offset : 0;

  useLayoutEffect(() => {
    let wanted = true;
    const load = async (whole: boolean): Promise<void> => {
      const slice = await ask({ offset, limit: 4 * STEP, whole });
      if (!wanted) return;
      setFailure(undefined);
      // A list that is being counted again must not shrink under the reader meanwhile.
      setHeld((earlier) => {
        const known = slice.partial && earlier?.question === question ? earlier.total : 0;
        return { ...slice, total: Math.max(slice.total, known), offset, question };
      });
      if (slice.partial) await load(true);
    };
    load(false).catch((error: Failure) => wanted && setFailure(error));
    return () => {
      wanted = false;
    };
  }, [question, offset, version]);

  return {
    question: held?.question,
    total: held?.total,
    partial: held?.partial ?? false,
    failure,
    at: (index) => held?.items[index - held.offset],
    lookAt(index) {
      const wanted = Math.max(0, Math.floor(index / STEP) - 1) * STEP;
      if (held?.question === question && (wanted !== place.offset || question !== place.question)) {
        setPlace({ question, offset: wanted });
      }
    },
  };
}
