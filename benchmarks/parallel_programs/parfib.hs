import GHC.Conc (par, pseq)
import System.Environment (getArgs)

fib :: Int -> Int
fib n = if n < 2 then 1 else fib (n - 1) + fib (n - 2)

parfib :: Int -> Int
parfib n
  | n < 20 = fib n
  | otherwise = second `par` (first `pseq` first + second)
  where
    first = parfib (n - 1)
    second = parfib (n - 2)

main :: IO ()
main = getArgs >>= print . parfib . read . head
