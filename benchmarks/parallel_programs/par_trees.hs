{-# LANGUAGE BangPatterns #-}

import Data.List (foldl')
import GHC.Conc (par, pseq)
import System.Environment (getArgs)

data Tree = Leaf | Node !Tree !Int !Tree

insert :: Int -> Tree -> Tree
insert key Leaf = Node Leaf key Leaf
insert key tree@(Node left here right)
  | key < here = Node (insert key left) here right
  | key > here = Node left here (insert key right)
  | otherwise = tree

grow :: Int -> Int -> Tree -> Tree
grow 0 _ tree = tree
grow count !seed !tree = grow (count - 1) (seed * 48271 `rem` 2147483647) (insert seed tree)

weigh :: Int -> Tree -> Int
weigh _ Leaf = 0
weigh depth (Node left _ right) = depth + weigh (depth + 1) left + weigh (depth + 1) right

main :: IO ()
main = do
  count <- read . head <$> getArgs
  let weights = map (\seed -> weigh 1 (grow 30000 seed Leaf)) [1 .. count]
  foldr par () weights `pseq` print (foldl' (+) 0 weights)
