/** The little linear algebra that small least-squares fits need. */

/** The shorter counts as filled up with zeros. */
export function dot(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let index = 0; index < a.length && index < b.length; index++) sum += a[index] * b[index];
  return sum;
}

/** Of a symmetric matrix that is positive definite, by Gauss and Jordan. */
export function invert(matrix: readonly (readonly number[])[]): { inverse: number[][]; logDeterminant: number } {
  const inverse = matrix.map((row) => [...row]);
  let logDeterminant = 0;
  inverse.forEach((pivotRow, k) => {
    const pivot = pivotRow[k];
    logDeterminant += Math.log(pivot);
    pivotRow[k] = 1;
    for (let column = 0; column < pivotRow.length; column++) pivotRow[column] /= pivot;
    for (const row of inverse) {
      if (row === pivotRow) continue;
      const factor = row[k];
      row[k] = 0;
      for (let column = 0; column < row.length; column++) row[column] -= factor * pivotRow[column];
    }
  });
  return { inverse, logDeterminant };
}
