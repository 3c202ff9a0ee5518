import { INTERNAL_ERROR, required } from "../../common/errors/general";
import { hasLambda } from "../duckdb-sql/bind";
import { EMPTY, join, type Sql, sql } from "../duckdb-sql/sql";
import {
  type Column,
  columnsIn,
  conjunctsOf,
  type Expr,
  isRandom,
  mapChildren,
  reference,
  rewrite,
  substitute,
} from "../plan/expr";
import { sortSql } from "../plan/order-sql";
import {
  type AggregatePlan,
  assign,
  type Assignment,
  type CommonPlan,
  extend,
  filter,
  type GeneratePlan,
  type JoinPlan,
  type Plan,
} from "../plan/plan";
import { connect } from "../plan/pushdown";
import { ROW_COUNTER, usesRowPosition, withRowPosition } from "../plan/row-position";
import { subqueryPlansIn } from "../plan/walk";
import { type Block, endsBy, renderBlock, valueIn } from "./block";
import {
  columnSql,
  type ExprScope,
  type LoweredLists,
  lowerExpr,
  lowerItem,
  optionsOf,
  outputSql,
  unsearched,
} from "./expression";
import { rowSql } from "./long-lists";
import { lastRoundSql, recursionSql } from "./recursion";

type Node<Kind extends Plan["kind"]> = Extract<Plan, { kind: Kind }>;

const JOINS = {
  inner: sql`JOIN`,
  left: sql`LEFT JOIN`,
  right: sql`RIGHT JOIN`,
  full: sql`FULL JOIN`,
  semi: sql`SEMI JOIN`,
  anti: sql`ANTI JOIN`,
};
const SET_OPERATORS = { UNION: sql`UNION`, INTERSECT: sql`INTERSECT`, EXCEPT: sql`EXCEPT` };
/** Calls that put their arguments into the SQL as they are, where DuckDB can turn a subquery into a join. */
const TRANSPARENT = new Set(["and", "or", "not", "=", "!=", "<", "<=", ">", ">="]);

/** DuckDB compares a SELECT's similar items pair by pair, so a long list is computed in several steps. */
const MAX_CALLS_IN_SELECT = 128;
/** Each step takes memory for all earlier items, so a still longer list is hidden from that search instead. */
const MAX_CALLS_IN_STEPS = 4 * MAX_CALLS_IN_SELECT;

function hidesSubquery(expr: Expr): boolean {
  const isOpen = expr.kind === "subquery" || (expr.kind === "call" && TRANSPARENT.has(expr.name));
  return isOpen ? expr.args.some(hidesSubquery) : subqueryPlansIn([expr]).length > 0;
}

/** For a step that only gives new names to columns of its input: that input, and the column behind each name. */
function tryRenames(plan: Plan): { input: Plan; sources: ReadonlyMap<number, Sql> } | undefined {
  if (plan.kind !== "project" || plan.computed.length === 0) return undefined;
  const own = new Set(plan.input.output.map(({ id }) => id));
  const sources = new Map<number, Sql>();
  for (const { column, expr } of plan.computed) {
    if (expr.kind !== "column" || !own.has(expr.column.id)) return undefined;
    sources.set(column.id, columnSql(expr.column));
  }
  return { input: plan.input, sources };
}

function groupBySql(keys: readonly Column[], sets: AggregatePlan["sets"]): Sql {
  const list = (columns: readonly Column[]): Sql => join(columns.map(columnSql));
  if (!sets) return keys.length > 0 ? sql`GROUP BY ${list(keys)}` : EMPTY;
  if (keys.length === 0 && sets.length === 1) return EMPTY;
  // DuckDB knows a key only from the sets, so a key that is in none gets a set whose rows are then dropped.
  const unlisted = keys.find((key) => !sets.some((set) => set.includes(key)));
  const written = join([...sets, ...(unlisted ? [keys] : [])].map((set) => sql`(${list(set)})`));
  // Spark gives no subtotals for an input without rows.
  return sql`GROUP BY GROUPING SETS (${written}) HAVING count(*) > 0${unlisted ? sql` AND GROUPING(${columnSql(unlisted)}) = 1` : EMPTY}`;
}

/** Writes a plan as DuckDB SQL. */
export class PlanLowering implements ExprScope {
  readonly #commonNames = new Map<CommonPlan, Sql>();
  #nameCount = 0;

  /** `sources` has, for each scan, each pipe and any other step that has run already, a SELECT that gives its live columns. */
  constructor(
    private readonly live: Set<number>,
    private readonly sources: ReadonlyMap<Plan, Sql>,
    readonly lists?: LoweredLists,
    readonly wholeDigits?: ReadonlyMap<number, number>,
  ) {}

  readonly subquery = (plan: Plan): Sql => this.#select(plan, plan.output, (_, index) => outputSql(index));

  #select(plan: Plan, columns: readonly Column[], nameOf: (column: Column, index: number) => Sql): Sql {
    const lowered = this.#lower(plan);
    // A column that is listed twice must be computed once.
    const repeats = new Set(columns.map(({ id }) => id)).size < columns.length;
    const block = repeats && lowered.computed ? this.#wrap(lowered, plan) : lowered;
    return renderBlock(
      block,
      columns.map((column, index) => sql`${valueIn(block, column)} AS ${nameOf(column, index)}`),
    );
  }

  #liveOf(columns: readonly Column[]): Column[] {
    return [...new Map(columns.filter(({ id }) => this.live.has(id)).map((column) => [column.id, column])).values()];
  }

  #fromQuery(query: Sql): Block {
    return { from: sql`(${query}) t${++this.#nameCount}` };
  }

  #wrap(block: Block, plan: Plan): Block {
    const items = this.#liveOf(plan.output).map((column) => {
      const value = block.computed?.get(column.id);
      return value ? sql`${value} AS ${columnSql(column)}` : columnSql(column);
    });
    return this.#fromQuery(renderBlock(block, items));
  }

  /** The plan as a block to which the clauses after `clause` can still be added. */
  #open(plan: Plan, clause: Parameters<typeof endsBy>[1]): Block {
    const block = this.#lower(plan);
    return endsBy(block, clause) ? block : this.#wrap(block, plan);
  }

  /**
   * DuckDB allows no subquery inside a lambda or TRY, and no column of an outer query inside a lambda. Any call may be
   * lowered to those, so such parts are computed first.
   */
  #hoist(input: Plan, exprs: readonly Expr[]): { input: Plan; exprs: readonly Expr[] } {
    if (exprs.some(usesRowPosition)) {
      const counter = this.#assignLive(ROW_COUNTER);
      const numbered = exprs.map((expr) => withRowPosition(expr, reference(counter.column)));
      return this.#hoist(extend(input, [counter]), numbered);
    }
    const own = new Set(input.output.map(({ id }) => id));
    const hoisted: Assignment[] = [];
    const hoist = (expr: Expr): Expr => {
      const assignment = this.#assignLive(expr);
      hoisted.push(assignment);
      own.add(assignment.column.id);
      return reference(assignment.column);
    };
    const withOwnColumns = (expr: Expr): Expr => {
      const outer = [...columnsIn([expr]).values()].filter(({ id }) => !own.has(id));
      if (outer.length === 0 || !hasLambda(lowerExpr(expr, this))) return expr;
      return substitute(expr, new Map(outer.map((column) => [column.id, hoist(reference(column))])));
    };
    const visit = (expr: Expr): Expr => {
      if (subqueryPlansIn([expr]).length === 0) return withOwnColumns(expr);
      if (expr.kind === "subquery" || (expr.kind === "call" && TRANSPARENT.has(expr.name)))
        return mapChildren(expr, visit);
      return withOwnColumns(rewrite(expr, (inner) => (inner.kind === "subquery" ? hoist(inner) : undefined)));
    };
    const rest = exprs.map(visit);
    return { input: extend(input, hoisted), exprs: rest };
  }

  #compute(input: Plan, assignments: readonly Assignment[], scope: ExprScope = this): Block {
    const due = assignments.filter(({ column }) => this.live.has(column.id));
    const hoisted = this.#hoist(
      input,
      due.map(({ expr }) => expr),
    );
    const isLong = hoisted.exprs.filter(({ kind }) => kind === "call").length > MAX_CALLS_IN_STEPS;
    const lower = (expr: Expr, index: number): Sql =>
      isLong && expr.kind === "call" ? unsearched(lowerExpr(expr, scope), index) : lowerItem(expr, scope);
    const computed = new Map(due.map(({ column }, index) => [column.id, lower(required(hoisted.exprs[index]), index)]));
    return { ...this.#open(hoisted.input, "where"), computed };
  }

  #lower(plan: Plan): Block {
    const source = this.sources.get(plan);
    if (source) return this.#fromQuery(source);
    switch (plan.kind) {
      case "scan":
      case "pipe":
        throw INTERNAL_ERROR({ detail: `a ${plan.kind} has not been prepared` });
      case "cached":
        return this.#lower(plan.input);
      case "values": {
        if (plan.output.length === 0) return {};
        const ahead = this.lists?.get(plan.rows);
        const rows = plan.rows.map((row, index) => ahead?.[index] ?? rowSql(row, this));
        return { from: sql`(VALUES ${join(rows)}) t${++this.#nameCount}(${join(plan.output.map(columnSql))})` };
      }
      case "range":
        return {
          from: sql`range(${plan.start}, ${plan.end}, ${plan.step}) t${++this.#nameCount}(${join(plan.output.map(columnSql))})`,
        };
      case "filter":
        return this.#filter(plan);
      case "project":
        return this.#project(plan);
      case "aggregate":
        return this.#aggregate(plan);
      case "generate":
        return this.#generate(plan);
      case "join":
        return this.#join(this.#withoutSubqueries(plan));
      case "distinct":
        return this.#wrap({ ...this.#open(plan.input, "computed"), distinct: true }, plan);
      case "sort":
        return this.#sort(plan);
      case "limit":
        return {
          ...this.#open(plan.input, "orderBy"),
          limit: sql`${plan.limit === undefined ? EMPTY : sql`LIMIT ${plan.limit} `}OFFSET ${plan.offset}`,
        };
      case "sample":
        return this.#sample(plan);
      case "setOperation":
        return this.#setOperation(plan);
      case "with":
        return this.#with(plan);
      case "commonTable":
        return this.#commonTable(plan);
      case "recursion":
        return this.#fromQuery(recursionSql(plan, this));
      case "lastRound":
        return this.#fromQuery(lastRoundSql(plan.output));
    }
  }

  #filter({ input, condition }: Node<"filter">): Block {
    const terms = conjunctsOf(condition);
    // A subquery that is computed first should see only the rows that the other terms let through.
    const plain = terms.filter((term) => !hidesSubquery(term));
    const splits = plain.length > 0 && plain.length < terms.length && !terms.some(isRandom);
    const hoisted = splits
      ? this.#hoist(filter(input, connect("and", plain)), terms.filter(hidesSubquery))
      : this.#hoist(input, terms);
    const block = this.#open(hoisted.input, "where");
    return { ...block, where: [...(block.where ?? []), ...hoisted.exprs.map((expr) => lowerExpr(expr, this, true))] };
  }

  #project({ input, computed }: Node<"project">): Block {
    const due = computed.filter(({ column }) => this.live.has(column.id));
    if (due.length === 0) return this.#lower(input);
    const costly = due.filter(({ expr }) => expr.kind === "call");
    const early = new Set(costly.length > MAX_CALLS_IN_STEPS ? [] : costly.slice(0, -MAX_CALLS_IN_SELECT));
    if (early.size === 0) return this.#compute(input, due);
    return this.#compute(
      extend(input, [...early]),
      due.filter((item) => !early.has(item)),
    );
  }

  /** A step that only renames columns shares the sort's SELECT, which orders by their old names. */
  #sort({ input, keys }: Node<"sort">): Block {
    const renames = this.sources.has(input) ? undefined : tryRenames(input);
    const block = renames
      ? { ...this.#open(renames.input, "where"), computed: renames.sources }
      : this.#open(input, "where");
    return { ...block, orderBy: join(keys.map((key) => sortSql(valueIn(block, key.column), key.column.type, key))) };
  }

  #aggregate({ input, keys, sets, aggregates, position }: AggregatePlan): Block {
    if (keys.length === 0 && !sets && !aggregates.some(({ column }) => this.live.has(column.id))) return {};
    const { subquery, lists, wholeDigits } = this;
    const block = this.#compute(input, aggregates, { subquery, lists, wholeDigits, position });
    return { ...block, groupBy: groupBySql(keys, sets) };
  }

  #generate(plan: GeneratePlan): Block {
    const { input, args, generated, outer } = plan;
    const computed = args.map((arg) =>
      arg.kind === "column" || arg.kind === "literal" ? undefined : this.#assignLive(arg),
    );
    const assignments = computed.filter((assignment) => !!assignment);
    const lists = plan.operation(
      args.map((arg, index) => lowerExpr(computed[index] ? reference(computed[index].column) : arg, this)),
      optionsOf(plan),
    );
    const block = this.#open(extend(input, assignments), "where");
    const items = [
      ...this.#liveOf(input.output).map(columnSql),
      ...generated.map((column, index) => sql`unnest(${required(lists[index])}) AS ${columnSql(column)}`),
      ...(outer ? [sql`unnest([1])`] : []),
    ];
    return this.#fromQuery(renderBlock(block, items));
  }

  /** DuckDB allows a subquery only in an inner join's condition, so it is computed on the side whose columns it reads. */
  #withoutSubqueries(plan: JoinPlan): JoinPlan {
    if (!plan.condition || subqueryPlansIn([plan.condition]).length === 0) return plan;
    const sides = { left: plan.left, right: plan.right };
    const reads = (expr: Expr, side: Plan): boolean => side.output.some(({ id }) => columnsIn([expr]).has(id));
    const condition = rewrite(plan.condition, (expr) => {
      const side =
        expr.kind !== "subquery"
          ? undefined
          : !reads(expr, plan.right)
            ? "left"
            : reads(expr, plan.left)
              ? undefined
              : "right";
      if (!side) return undefined;
      const assignment = this.#assignLive(expr);
      sides[side] = extend(sides[side], [assignment]);
      return reference(assignment.column);
    });
    return { ...plan, ...sides, condition };
  }

  #assignLive(expr: Expr): Assignment {
    const assignment = assign("value", expr);
    this.live.add(assignment.column.id);
    return assignment;
  }

  #join(plan: JoinPlan): Block {
    const { type, left, right, condition } = plan;
    // DuckDB takes only comparisons as the condition of a lateral outer join, and anything inside the subquery.
    if (plan.lateral.length > 0 && type === "left" && condition)
      return this.#join({ ...plan, right: filter(right, condition), condition: undefined });
    const leftBlock = this.#open(left, "from");
    const leftItem = required(leftBlock.from ?? this.#wrap(leftBlock, left).from);
    const rightBlock = this.#lower(right);
    const plain = endsBy(rightBlock, "from") && rightBlock.from && (right.kind === "scan" || right.kind === "range");
    const rightItem = required(plain ? rightBlock.from : this.#wrap(rightBlock, right).from);
    if (type === "inner" && !condition) return { from: sql`${leftItem} CROSS JOIN ${rightItem}` };
    return {
      from: sql`${leftItem} ${JOINS[type]} ${rightItem} ON ${condition ? lowerExpr(condition, this, true) : sql`TRUE`}`,
    };
  }

  #sample(plan: Node<"sample">): Block {
    const rows = renderBlock(this.#wrap(this.#lower(plan.input), plan), [sql`*`]);
    const share = sql`${Math.round(plan.fraction * 1e12)}e-10`;
    return this.#fromQuery(
      sql`${rows} USING SAMPLE ${share} PERCENT (bernoulli${plan.seed === undefined ? EMPTY : sql`, ${plan.seed}`})`,
    );
  }

  /** The input's columns that match the live ones of `output`, under the names of those. */
  #selectAs(input: Plan, output: readonly Column[]): Sql {
    const positions = output.flatMap(({ id }, index) => (this.live.has(id) ? [index] : []));
    const columns = positions.map((position) => required(input.output[position]));
    return this.#select(input, columns, (_, index) => columnSql(required(output[required(positions[index])])));
  }

  #setOperation({ operator, all, inputs, output }: Node<"setOperation">): Block {
    const keyword = sql` ${SET_OPERATORS[operator]}${all ? sql` ALL` : EMPTY} `;
    return this.#fromQuery(
      join(
        inputs.map((input) => sql`(${this.#selectAs(input, output)})`),
        keyword,
      ),
    );
  }

  /** A common table that is used once is written where it is used. */
  #with(plan: Node<"with">): Block {
    const definitions = plan.tables
      .filter(({ uses }) => uses > 1)
      .map((table) => {
        const name = sql`t${++this.#nameCount}`;
        const definition = this.#select(table.plan, this.#liveOf(table.plan.output), columnSql);
        this.#commonNames.set(table, name);
        return sql`${name} AS (${definition})`;
      });
    return definitions.length === 0
      ? this.#lower(plan.input)
      : { ...this.#open(plan.input, "limit"), with: join(definitions) };
  }

  #commonTable({ table, output }: Node<"commonTable">): Block {
    const name = this.#commonNames.get(table);
    if (!name) return this.#fromQuery(this.#selectAs(table.plan, output));
    const items = output.flatMap((column, index) =>
      this.live.has(column.id) ? [sql`${columnSql(required(table.plan.output[index]))} AS ${columnSql(column)}`] : [],
    );
    return this.#fromQuery(renderBlock({ from: name }, items));
  }
}
