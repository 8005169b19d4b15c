export interface WaitSummary {
  mean: number;
  p50: number;
  p99: number;
  max: number;
}

/** Waits of up to `upToNs`, and above the step before. */
export interface WaitStep {
  upToNs: number;
  count: number;
}

/** Each doubling of the wait has 2^7 buckets, so a bucket is under 1% wide. */
const FINE_BITS = 7;
const EXACT_BELOW_PS = 2 << FINE_BITS;

/** The distribution of waits, in constant memory. */
export class Waits {
  private totalPs = 0;
  /** For each bucket its count, then its longest wait. It grows as longer waits come. */
  private buckets = new Float64Array(0);
  /** Sorting many into their buckets at once is quicker than each as it comes. */
  private readonly unsortedPs = new Float64Array(256);
  private unsortedCount = 0;

  add(waitPs: number): void {
    this.unsortedPs[this.unsortedCount++] = waitPs;
    if (this.unsortedCount === this.unsortedPs.length) this.sort();
  }

  /** In whole nanoseconds, with percentiles by nearest rank. */
  summary(): WaitSummary {
    const steps = this.steps();
    const count = steps.reduce((sum, step) => sum + step.count, 0);
    const percentile = (percent: number): number => {
      let rank = Math.ceil(count * percent / 100);
      return Math.floor(steps.find((step) => (rank -= step.count) <= 0)?.upToNs ?? 0);
    };
    const mean = Math.floor(this.totalPs / Math.max(count, 1) / 1000);
    return { mean, p50: percentile(50), p99: percentile(99), max: percentile(100) };
  }

  /** The whole distribution, from the shortest waits up. */
  steps(): WaitStep[] {
    this.sort();
    const steps: WaitStep[] = [];
    for (let at = 0; at < this.buckets.length; at += 2) {
      const count = this.buckets[at];
      if (count > 0) steps.push({ upToNs: this.buckets[at + 1] / 1000, count });
    }
    return steps;
  }

  private sort(): void {
    const { unsortedPs, unsortedCount } = this;
    let { buckets, totalPs } = this;
    for (let index = 0; index < unsortedCount; index++) {
      const waitPs = unsortedPs[index];
      const at = 2 * bucketOf(waitPs);
      if (at >= buckets.length) buckets = this.grow(at + 2048);
      buckets[at]++;
      if (waitPs > buckets[at + 1]) buckets[at + 1] = waitPs;
      totalPs += waitPs;
    }
    this.totalPs = totalPs;
    this.unsortedCount = 0;
  }

  private grow(length: number): Float64Array<ArrayBuffer> {
    const buckets = new Float64Array(length);
    buckets.set(this.buckets);
    return this.buckets = buckets;
  }
}

/** How far to halve the wait until it is below `EXACT_BELOW_PS`, then what is left of it. */
function bucketOf(waitPs: number): number {
  if (waitPs >= 2 ** 31) return (16 << FINE_BITS) + bucketOf(waitPs / 2 ** 16);
  const halvings = 31 - FINE_BITS - Math.clz32(waitPs | EXACT_BELOW_PS - 1);
  return (halvings << FINE_BITS) + (waitPs >> halvings);
}
