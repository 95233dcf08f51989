/**
 * The thresholds at which one mechanism hands over to another. They bear on steps and space, and never on a verdict.
 *
 * Only tests change them: set low, they make a small goal meet every mechanism, and `reached` shows that it did.
 */
const KB = 1024;

export const tuning = {
  // The contest
  /** The steps of `unfold_first` after which it is compiled too. */
  compileAfter: 8000,
  /** The steps for which a contestant has the benefit of the doubt. Compiling a small program takes about as many. */
  opening: 32_768,
  /** The steps of one evaluation after which it counts as long: it may meet another, and a native's rival may start. */
  busySteps: 512,
  /** The steps for which two long evaluations go link by link. That is slower than forcing, and pins what it has passed. */
  meetingSteps: 1 << 18,

  // Glue
  /** The steps after which an evaluation makes thunks that drop their captures, and so their glue, when entered. */
  glueSteps: 8192,
  /** The steps without glue after which a branch also lets go of the glue that it kept before. */
  shedSteps: 65_536,
  /** The steps from one link to the next after which the rest of the chain is given up, and left to `force`. */
  linkSteps: 3072,
  /** After this many links of its two chains, a pair unfolds the rest in one go. */
  walkedLinks: 256,
  /** In a long run of last parts, such as the tail of a list, only one pair in this many stays on the stack. */
  sparseRun: 64,
  /** Those leave too each time that the run has grown by this many. */
  longRun: 2048,
  /** Above this height a run also goes on through functions. Lower down, their memo entries are worth their frames. */
  tallStack: 4096,

  // The table of calls
  /** A goal that ends within this many steps has little to share, so the table begins asleep. */
  tableSleep: 1024,
  /** A round has one look-up for each 8 steps so far, within these limits. */
  shortestRound: 1 << 14,
  longestRound: 1 << 18,

  // The interpreter
  /** The nodes of the largest subterm that runs in place. It bounds the work of a step, and the recursion within one. */
  inlineSize: 160,
  /** A product, quotient or power that costs more steps is done in pieces. */
  longPrice: 1024,

  // Compiled code
  /** The work between two pauses: at least 128, and at most this default, for which the memory is laid out. */
  quantum: 128 * KB,
  /** The bytes of new cells that start a collection; at most this default too. */
  nursery: 2048 * KB,
  /** The bytes of memory past which it gives up. */
  memory: 1024 * 1024 * KB,
  /** The moves of the specialiser after which a function inlines no more. */
  unitMoves: 600,
  /** The moves that a round of compiling spends on code that may never be called. */
  roundMoves: 20_000,
  /** The most specialised functions of one shape. Any more share a generic one. */
  variants: 48,
  /** With this many nodes that have parts a goal stops specialising, so that its code grows only with its terms. */
  specialisedNodes: 12_000,
  /** The moves that compiling may take without a pause. A function that needs more is one that gives up. */
  pieceMoves: 40_000,
  /** The most successors that are read back as one node. A numeral that shares its tail with another reads so many again. */
  successorRun: 64,
  /** Whether to put guard words behind the nursery, and to check the whole heap after each collection. */
  auditsHeap: false,
};

/** How often this thread has come to each mechanism. */
export const reached = {
  compiledYes: 0,
  compiledNo: 0,
  compiledNormalForm: 0,
  compiledGaveUp: 0,
  reopened: 0,
  compiledWhen: 0,
  readingAsked: 0,
  readingMoved: 0,
  successorRun: 0,
  laterRound: 0,
  genericUnit: 0,
  outlined: 0,
  outlinedTest: 0,
  eagerUnit: 0,
  oversizedUnit: 0,
  twins: 0,
  minorCollection: 0,
  majorCollection: 0,
  auditedHeap: 0,
  /** V8 would not take or run our code. No test should come to this, since our own limits are below V8's. */
  refusedByHost: 0,

  sharedNormalForm: 0,
  tableHit: 0,
  tableRound: 0,
  tableSlept: 0,
  costlyCallKept: 0,
  glueRefilled: 0,
  glueShed: 0,
  chainLost: 0,
  chainCut: 0,
  runThinned: 0,
  longRunThinned: 0,
  memoHit: 0,
  triesRefuted: 0,
  openingProlonged: 0,
  hintDropped: 0,
  meeting: 0,
  met: 0,
  metAtCall: 0,
  offset: 0,
  longCalculation: 0,
  boxedKid: 0,
  wideTerm: 0,

  argumentsHelper: 0,
  unfoldHelperWon: 0,
  frozenHelperWon: 0,
  nativeRivalWon: 0,
  nativeRivalDropped: 0,
};
