/** A longer way up is not followed: searching down from the other end is then likely to be shorter. */
const MOST_STEPS = 64;

/**
 * What has held a document or a composite, without keeping that alive. It rules out most cycles with no search,
 * which would otherwise make a loop that moves a growing member quadratic.
 */
export class Holders {
  private only: Holders | undefined = undefined;
  private areSeveral = false;
  /** The offsets that enclose all that a document holds of its own spans. */
  ownFrom = Number.POSITIVE_INFINITY;
  ownTo = 0;

  add(holder: Holders): void {
    if (this.areSeveral || this.only === holder) return;
    this.areSeveral = this.only !== undefined;
    this.only = this.areSeveral ? undefined : holder;
  }

  /** False only if `other` has surely never held this, directly or through others. */
  mayInclude(other: Holders | undefined): boolean {
    let holders: Holders = this;
    for (let steps = 0; steps < MOST_STEPS && !holders.areSeveral; steps++) {
      if (holders.only === undefined) return false;
      holders = holders.only;
      if (holders === other) break;
    }
    return true;
  }
}
