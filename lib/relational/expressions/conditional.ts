import { misuse } from '../../connection';
import { ExprNode, standard } from '../nodes/expr-node';
import { commonType, type ValueType, withNull } from '../nodes/value-type';
import { compare } from './comparison';
import type { AnyExpr, Expr, NullOf, Operand, TypeOf, UsesOf, Wide } from './expr';
import { conditionOf, expr, naturalType, nodeOf, operandOf } from './operands';

/** The nodes of alternative results, and their type. Plain values take the type of the first expression. */
function alternatives(values: readonly unknown[], what: string): [ExprNode[], ValueType] {
  const first = values.find((each) => each instanceof ExprNode) as ExprNode | undefined;
  const beside = first?.type ?? naturalType(values.find((each) => each !== null) ?? null, what);
  const nodes = values.map((each) =>
    each === null ? standard(['NULL'], [], withNull(beside, true)) : operandOf(each, beside, what),
  );
  return [nodes, nodes.reduce((type, node) => commonType(type, node.type, what), withNull(beside, false))];
}

type Last<List> = List extends [...unknown[], infer Item] ? Item : never;

type Fallback<T> = NonNullable<T> | AnyExpr<T | null>;

/** The first of its arguments that is not NULL. */
export function coalesce<E extends AnyExpr, const Rest extends [Fallback<TypeOf<E>>, ...Fallback<TypeOf<E>>[]]>(
  first: E,
  ...rest: Rest
): Expr<NonNullable<TypeOf<E>> | (NullOf<E> & NullOf<Last<Rest>>), UsesOf<E | Rest[number]>> {
  const [nodes, type] = alternatives([nodeOf(first, 'coalesce'), ...rest], 'coalesce');
  if (nodes.length === 1) return expr(nodes[0]);
  const nullable = nodes.every((each) => each.type.nullable);
  return expr(standard(['COALESCE(', ...rest.map(() => ', '), ')'], nodes, withNull(type, nullable)));
}

type Branches<When> = readonly [readonly [When, unknown], ...(readonly [When, unknown])[]];

type ExprValues<Results> = NonNullable<TypeOf<Extract<Results, AnyExpr>>>;

/** Strings keep their literal types, so that they can be the members of an enumeration. */
type Plain<T> = T extends string ? T : Wide<T>;

/** The values of the expressions among some results, or else those of the plain values. */
type ResultOf<Results> = [ExprValues<Results>] extends [never] ? Plain<NonNullable<Results>> : ExprValues<Results>;

type First<B extends Branches<unknown>> = [NonNullable<B[0][1]>] extends [never] ? B[number][1] : B[0][1];

/** What every result must be, given the first. */
type Result<B extends Branches<unknown>> = Operand<Wide<TypeOf<First<B>>>> | null;

type Alike<B extends Branches<unknown>> = readonly (readonly [unknown, NoInfer<Result<B>>])[];

type Case<Results, Tests> = Expr<ResultOf<Results> | NullOf<Results>, UsesOf<Results | Tests>>;

function choose(branches: unknown, otherwise: unknown[], test: (when: unknown) => ExprNode, what: string): ExprNode {
  if (!Array.isArray(branches) || branches.length === 0 || !branches.every((each) => Array.isArray(each))) {
    throw misuse(`${what} needs an array of one or more [when, then] pairs`);
  }
  const pairs = branches as unknown[][];
  const [results, type] = alternatives(
    [...pairs.map((pair) => pair[1]), otherwise.length > 0 ? otherwise[0] : null],
    what,
  );
  const operands = pairs.flatMap(([when], at) => [test(when), results[at]]);
  const pieces = pairs.flatMap((_, at) => [at === 0 ? 'CASE WHEN ' : ' WHEN ', ' THEN ']);
  return standard([...pieces, ' ELSE ', ' END'], [...operands, results[pairs.length]], type);
}

/** The result of the first condition that is true, or else `otherwise`, or else NULL. */
export function caseWhen<const B extends Branches<AnyExpr<boolean | null>>, Else extends Result<B> = null>(
  branches: B & Alike<B>,
  ...otherwise: [otherwise?: Else]
): NoInfer<Case<B[number][1] | Else, B[number][0]>> {
  return expr(choose(branches, otherwise, (when) => conditionOf(when, 'caseWhen'), 'caseWhen'));
}

/** The result of the first value that equals the operand, or else `otherwise`, or else NULL. */
export function caseOf<E extends AnyExpr, const B extends Branches<Operand<TypeOf<E>>>, Else extends Result<B> = null>(
  operand: E,
  branches: B & Alike<B>,
  ...otherwise: [otherwise?: Else]
): NoInfer<Case<B[number][1] | Else, E | B[number][0]>> {
  return expr(choose(branches, otherwise, (when) => compare('=', operand, when, 'caseOf'), 'caseOf'));
}
