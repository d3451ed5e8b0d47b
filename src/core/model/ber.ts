/** Bit error rate of on-off keying with photon counting. In logarithms throughout: 1e-2000 is an ordinary value. */

const SMALL_LOG_FACTORIALS: number[] = [0];
for (let n = 1; n < 32; n++) SMALL_LOG_FACTORIALS.push(SMALL_LOG_FACTORIALS[n - 1] + Math.log(n));

function logFactorial(n: number): number {
  if (n < SMALL_LOG_FACTORIALS.length) return SMALL_LOG_FACTORIALS[n];
  return (n + 0.5) * Math.log(n) - n + 0.5 * Math.log(2 * Math.PI) + 1 / (12 * n) - 1 / (360 * n ** 3);
}

/** ln of a Poisson tail from `count` outward, away from the mean, where the terms only shrink. */
function logPoissonTail(mean: number, count: number, direction: 1 | -1): number {
  let sum = 1;
  for (let k = count, term = 1; term > sum * 1e-15; k += direction) {
    term *= direction === 1 ? mean / (k + 1) : k / mean;
    sum += term;
  }
  return count * Math.log(mean) - mean - logFactorial(count) + Math.log(sum);
}

/** log10(10^a + 10^b): how the BERs of links in a row add up. */
export function addLog10(a: number, b: number): number {
  const [high, low] = a > b ? [a, b] : [b, a];
  return low === -Infinity ? high : high + Math.log1p(10 ** (low - high)) / Math.LN10;
}

/** The arguments are the mean photons in one bit. The receiver decides at the best threshold. */
export function log10PoissonBer(signalPhotons: number, backgroundPhotons: number): number {
  if (signalPhotons < 1e-9) return Math.log10(0.5);
  const threshold = Math.floor(signalPhotons / Math.log1p(signalPhotons / backgroundPhotons));
  const missedOne = logPoissonTail(signalPhotons + backgroundPhotons, threshold, -1);
  const falseOne = logPoissonTail(backgroundPhotons, threshold + 1, 1);
  return Math.log10(0.5) + addLog10(missedOne / Math.LN10, falseOne / Math.LN10);
}

/** Of a receiver with Gaussian noise, whose decision threshold lies `q` standard deviations from either level. */
export function log10GaussianBer(q: number): number {
  const logDensity = -0.5 * q * q - 0.5 * Math.log(2 * Math.PI);
  if (q < 3) {
    let sum = q;
    for (let n = 3, term = q; term > sum * 1e-16; n += 2) {
      term *= (q * q) / n;
      sum += term;
    }
    return Math.log10(0.5 - Math.exp(logDensity) * sum);
  }
  // The series above cancels in the tail, where Laplace's continued fraction converges quickly.
  let fraction = q;
  for (let n = 60; n > 0; n--) fraction = q + n / fraction;
  return (logDensity - Math.log(fraction)) / Math.LN10;
}
