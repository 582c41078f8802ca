import Data.List (foldl')
import GHC.Conc (par, pseq)
import System.Environment (getArgs)

isSafe :: Int -> Int -> [Int] -> Bool
isSafe _ _ [] = True
isSafe column distance (other : rest) =
  other /= column && abs (other - column) /= distance && isSafe column (distance + 1) rest

extend :: Int -> [Int] -> [[Int]]
extend size board = map (: board) (filter (\column -> isSafe column 1 board) [1 .. size])

parMap :: (a -> b) -> [a] -> [b]
parMap work items = foldr par () results `pseq` results
  where
    results = map work items

count :: Int -> Int -> [Int] -> Int
count size row board
  | row == size = 1
  | otherwise = foldl' (+) 0 ((if row < 3 then parMap else map) (count size (row + 1)) (extend size board))

main :: IO ()
main = getArgs >>= \arguments -> print (count (read (head arguments)) 0 [])
