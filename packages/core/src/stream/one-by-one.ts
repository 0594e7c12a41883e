/**
 * The items of `batches`, none of which is empty. A `yield` for each would cost more than scanning a small
 * record does, so `next` answers from the batch at hand, and the generator runs only to fetch another.
 */
export function oneByOne<Item>(
  batches: AsyncGenerator<Item[], void>,
  signal: AbortSignal | undefined,
): AsyncGenerator<Item, void> {
  let batch: Item[] = [];
  let taken = 0;
  /** Calls that the generator has yet to answer. Later ones must queue behind them. */
  let waiting = 0;

  async function* items(): AsyncGenerator<Item, void> {
    for await (batch of batches) {
      for (taken = 0; taken < batch.length; ) {
        yield batch[taken++];
        signal?.throwIfAborted();
      }
    }
  }

  const generator = items();
  const { next, return: finish, throw: fail } = generator;
  const answered = (): void => void waiting--;
  /** `batches` is closed apart, since a generator that has not started would not do it. */
  const close = (result: Promise<IteratorResult<Item, void>>): Promise<IteratorResult<Item, void>> => {
    waiting++;
    return result.finally(() => batches.return());
  };

  generator.next = () => {
    if (waiting === 0 && taken < batch.length && !signal?.aborted)
      return Promise.resolve({ value: batch[taken++], done: false });
    waiting++;
    const result = next.call(generator);
    result.then(answered, answered);
    return result;
  };
  generator.return = (value) => close(finish.call(generator, value));
  generator.throw = (error) => close(fail.call(generator, error));
  return generator;
}
