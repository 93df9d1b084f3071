function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  let older = row;
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const swapped = a[i] === b[j - 1] && a[i - 1] === b[j] ? older[j - 1]! + 1 : Infinity;
      next.push(
        Math.min(next[j]! + 1, row[j + 1]! + 1, row[j]! + (a[i] === b[j] ? 0 : 1), swapped),
      );
    }
    [older, row] = [row, next];
  }
  return row[b.length]!;
}

const fold = (name: string): string => name.slice(0, 100).toLowerCase().replace(/[-_]/g, '');

/** `; did you mean A or B?` for the candidates nearest to `name`, or nothing when none is near. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const wanted = fold(name);
  const tolerance = Math.min(4, Math.max(1, Math.floor(wanted.length / 3)));
  const near: [distance: number, candidate: string][] = [];
  for (const candidate of new Set(candidates)) {
    const other = fold(candidate);
    const gap = Math.abs(other.length - wanted.length);
    const distance = gap <= tolerance ? editDistance(wanted, other) : Infinity;
    if (distance <= tolerance && distance < wanted.length) near.push([distance, candidate]);
    else if (wanted.length >= 3 && other.includes(wanted)) near.push([tolerance + gap, candidate]);
  }
  const best = near.sort((a, b) => a[0] - b[0]).slice(0, 3);
  return best.length === 0 ? '' : `; did you mean ${best.map((entry) => entry[1]).join(' or ')}?`;
}
