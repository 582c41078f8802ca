from mlc.base.stages import StageRunner
from mlc.compiler.middle_end import compile_to_stack_code
from mlc.compiler.to_core import compile_to_core
from mlc.frontend.base.source import Source
from mlc.middle.stack.osr import OsrEntries

NESTED = b"""let () =
  let n = Sys.opaque_identity 3 and total = ref 0 in
  for i = 1 to n do
    for j = 1 to i do for k = 1 to j do total := !total + k done done;
    for m = 1 to i do total := !total * m done
  done;
  ignore (Sys.opaque_identity !total)"""


def test_a_loop_knows_the_loops_around_it():
    run = StageRunner()
    main = compile_to_stack_code(compile_to_core([Source("nested.ml", NESTED)], run), True, run)[0]
    loops = OsrEntries(main)
    heads = list(loops.at)
    depths = sorted(len(loops.around(head)) for head in heads)
    assert depths == [0, 1, 1, 2]
    innermost = max(heads, key=lambda head: len(loops.around(head)))
    outer, middle = loops.around(innermost)
    assert (loops.around(outer), loops.around(middle)) == ([], [outer])
    assert loops.complete(innermost) == [loops.at[innermost], loops.at[middle], loops.at[outer]]
