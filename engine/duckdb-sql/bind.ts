import { identifier, join, type Sql, sql, withTraits } from "./sql";

/** A fragment up to this length is cheaper to repeat than to bind, and stays visible to DuckDB's optimizer. */
const MAX_REPEATED_LENGTH = 160;

let variableCount = 0;

/** A lambda parameter's name that no enclosing lambda or column has. */
export const freshVariable = (): Sql => identifier(`v${++variableCount}`);

/** May also hold for a string that merely reads like one. */
export const hasLambda = (value: Sql): boolean => value.render().text.includes("lambda ");

export type Fragments<Values extends readonly Sql[]> = { readonly [Index in keyof Values]: Sql };

/** DuckDB has no LET, so the values go through a lambda over a list of one element. */
function bindWhere<const Values extends readonly Sql[]>(
  values: Values,
  body: (values: Fragments<Values>) => Sql,
  mustBind: (value: Sql, uses: number) => boolean,
): Sql {
  const mayBind = values.some((value) => mustBind(value, Infinity));
  // Each gets an identity of its own, since one fragment may be passed twice.
  const marked = mayBind ? values.map((value) => withTraits(value, {})) : values;
  // `map` keeps the tuple's length, which the compiler cannot see.
  const result = body(marked as unknown as Fragments<Values>);
  if (!mayBind) return result;
  const uses = new Map(marked.map((value) => [value, 0]));
  result.countUses(uses);
  const bound = marked.filter((value) => mustBind(value, uses.get(value) ?? 0));
  const [only] = bound;
  if (!only) return result;

  const variable = freshVariable();
  const single = bound.length === 1;
  const element = single ? only : sql`{${join(bound.map((value, index) => sql`b${index}: ${value}`))}}`;
  const replacements = new Map(marked.map((value) => [value, value]));
  bound.forEach((value, index) => replacements.set(value, single ? variable : sql`${variable}['b${index}']`));
  return sql`list_transform([${element}], lambda ${variable}: ${result.replace(replacements)})[1]`;
}

const unsafeToRepeat = (value: Sql, uses: number): boolean =>
  uses > 1 && (value.random || value.length > MAX_REPEATED_LENGTH);

/** Lets `body` use each value any number of times, without drawing `rand()` twice or doubling the text at each level. */
export function bind<const Values extends readonly Sql[]>(
  values: Values,
  body: (values: Fragments<Values>) => Sql,
): Sql {
  return bindWhere(values, body, unsafeToRepeat);
}

/** Binds short values too. DuckDB computes one anew wherever it stands in a CASE, and in a lambda for each element. */
export const bindAll = <const Values extends readonly Sql[]>(
  values: Values,
  body: (values: Fragments<Values>) => Sql,
): Sql => bindWhere(values, body, (_, uses) => uses > 0);

/**
 * NULL where `body` would fail, or where the first value is NULL. An error that one of the values raises on purpose
 * still gets through. The CASE keeps DuckDB from moving a part that occurs elsewhere in the query out of the TRY.
 */
export function attempt<const Values extends readonly [Sql, ...Sql[]]>(
  values: Values,
  body: (values: Fragments<Values>) => Sql,
): Sql {
  return bindWhere(
    values,
    (bound) => sql`CASE WHEN ${bound[0]} IS NOT NULL THEN TRY(${body(bound)}) END`,
    (value, uses) => (uses > 0 && value.volatile) || unsafeToRepeat(value, uses),
  );
}
