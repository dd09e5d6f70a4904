import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Failure, Filter, ListName, SeenLine, Slice } from '../protocol.ts';
import { usePageContext } from './page-context.ts';
import type { Line, Place } from './place.ts';
import { call } from './server.ts';

// What is held around the rows in view: it starts one step above them, and is four steps long.
const STEP = 50;

export interface Held<Item> extends Slice<Item> {
  offset: number;
  /** What the items answer. The list goes back to its top when this changes. */
  question: string;
  block: string | undefined;
  version: number;
  /** An item that the list is to bring into view. */
  goal?: { index: number; focus: boolean } | undefined;
}

export interface Pages<Item> {
  held: Held<Item> | undefined;
  failure: Failure | undefined;
  place: Place;
  /** Says which item is the first in view. */
  lookAt(index: number): void;
}

function offsetFor(index: number): number {
  return Math.max(0, Math.floor(index / STEP) - 1) * STEP;
}

/** Holds the part of a long list that is in view, and follows it when lines come or go above. */
export function usePages<Item extends Line>(list: ListName, filter?: Filter): Pages<Item> {
  const { state, goal: anyGoal, reach } = usePageContext();
  const { version } = state;
  const question = JSON.stringify([list, filter]);
  const goal = anyGoal?.list === list ? anyGoal : undefined;
  const [held, setHeld] = useState<Held<Item>>();
  const [failed, setFailed] = useState<{ question: string; failure: Failure }>();
  const [looked, setLooked] = useState({ question, offset: 0 });
  const memory = useRef({ question, place: { marks: [] } as Place });
  if (memory.current.question !== question) memory.current = { question, place: { marks: [] } };
  const { place } = memory.current;
  const asked = looked.question === question ? looked.offset : 0;

  useLayoutEffect(() => {
    let wanted = true;
    const locate = async (line: number | SeenLine): Promise<number | undefined> =>
      (await call('locate', { list, filter, line })).index;
    const follow = async (): Promise<number> => {
      // Either end of what is in view may be the line that went.
      for (const mark of held?.version === version ? [] : [place.marks[0], place.marks.at(-1)]) {
        const index = mark && (await locate(mark.seen));
        if (index !== undefined) return offsetFor(index);
      }
      return asked;
    };
    const load = async (): Promise<void> => {
      const index = goal && (await locate(goal.line));
      if (!wanted) return;
      if (goal && index === undefined) return reach(false);
      const offset = index === undefined ? await follow() : offsetFor(index);
      let target = goal && index !== undefined ? { index, focus: goal.focus } : undefined;
      for (let whole = false; wanted; whole = true) {
        const slice = (await call(list, { filter: filter ?? {}, offset, limit: 4 * STEP, whole })) as Slice<never>;
        if (!wanted || slice.pending) return;
        setFailed(undefined);
        const fresh = { ...slice, offset, question, block: filter?.block, version, goal: target };
        // A list that is being counted again must not shrink under the reader meanwhile.
        const known = slice.partial && held?.question === question ? held.total : 0;
        setHeld({ ...fresh, total: Math.max(slice.total, known) });
        if (offset !== asked) setLooked({ question, offset });
        if (target) reach(true);
        target = undefined;
        if (!slice.partial) return;
      }
    };
    load().catch((failure: Failure) => wanted && setFailed({ question, failure }));
    return () => {
      wanted = false;
    };
  }, [question, asked, version, goal]);

  const failure = failed?.question === question ? failed.failure : undefined;
  // The old items stay until the new ones have come, unless they could pass for the answer.
  const isMisleading = held?.block !== filter?.block || (failure && held?.question !== question);
  return {
    held: isMisleading ? undefined : held,
    failure,
    place,
    lookAt(index) {
      const offset = offsetFor(index);
      const isCurrent = held?.question === question;
      if (isCurrent && (offset !== looked.offset || question !== looked.question)) setLooked({ question, offset });
    },
  };
}
