/**
 * Solves the normal equations `gram · x = moments` by Cholesky's method. `gram` is n × n, of which only
 * the lower triangle is read, and it is overwritten. Null when the fit is undetermined.
 */
export function solveNormalEquations(gram: Float64Array, ...moments: Float64Array[]): Float64Array[] | null {
  const n = moments[0].length;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let value = gram[i * n + j];
      for (let k = 0; k < j; k++) value -= gram[i * n + k] * gram[j * n + k];
      if (i === j && !(value > 1e-12)) return null;
      gram[i * n + j] = i === j ? Math.sqrt(value) : value / gram[j * n + j];
    }
  }
  return moments.map((moment) => {
    const x = moment.slice();
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < i; k++) x[i] -= gram[i * n + k] * x[k];
      x[i] /= gram[i * n + i];
    }
    for (let i = n - 1; i >= 0; i--) {
      for (let k = i + 1; k < n; k++) x[i] -= gram[k * n + i] * x[k];
      x[i] /= gram[i * n + i];
    }
    return x;
  });
}

/** Adds one equation, `terms · x = values`, to the normal equations. */
export function addEquation(
  gram: Float64Array,
  moments: Float64Array[],
  terms: readonly number[],
  values: readonly number[],
): void {
  const n = moments[0].length;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) gram[i * n + j] += terms[i] * terms[j];
    for (let k = 0; k < moments.length; k++) moments[k][i] += terms[i] * values[k];
  }
}
