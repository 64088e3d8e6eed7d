-- What the random programs of programs.rs are written in. `retry`, `orElse` and `check` are GHC's.
module Main (main) where

import Control.Concurrent.STM
import Control.Exception
import Control.Monad

data Value = N Integer | B Bool | W String | None deriving (Eq, Ord)

-- The values to try, and whether they are all that there are.
data Domain = Domain [Value] Bool

data Ref = Cell Domain (TVar Value) | Array [(Value, Ref)]

data RangeError = RangeError deriving (Show)

instance Exception RangeError

constantK :: Integer
constantK = 2

numbers :: Integer -> Integer -> Domain
numbers least most = Domain (map N [least .. most]) True

natural :: Domain
natural = Domain (map N [0 .. maxNat]) False

among :: String -> Domain
among text = Domain (map W (words text)) True

declare :: [(Integer, Integer)] -> Domain -> IO Ref
declare [] domain = Cell domain <$> newTVarIO None
declare ((from, to) : rest) domain =
  Array <$> forM [from .. to - 1] (\index -> (,) (N index) <$> declare rest domain)

cells :: Ref -> [(Domain, TVar Value)]
cells (Cell domain var) = [(domain, var)]
cells (Array parts) = concatMap (cells . snd) parts

num :: Integer -> STM Value
num = pure . N

skip :: STM Value
skip = pure None

element :: STM Ref -> STM Value -> STM Ref
element array index = do
  ref <- array
  at <- index
  case ref of
    Array parts -> maybe (throwSTM RangeError) pure (lookup at parts)
    Cell _ _ -> error "no array"

variable :: Ref -> TVar Value
variable (Cell _ var) = var
variable (Array _) = error "an array"

get :: STM Ref -> STM Value
get place = place >>= readTVar . variable

assign :: String -> STM Ref -> STM Value -> STM Value
assign how place value = do
  var <- variable <$> place
  new <- if how == ":=" then value else operate (take 1 how) (readTVar var) value
  None <$ writeTVar var new

branch :: STM Value -> STM Value -> STM Value -> STM Value
branch test yes no = test >>= \holds -> if holds == B True then yes else no

operate :: String -> STM Value -> STM Value -> STM Value
operate "and" left right = branch left right (pure (B False))
operate "or" left right = branch left (pure (B True)) right
operate "=>" left right = branch left right (pure (B True))
operate operator left right = do
  a <- left
  b <- right
  case (a, operator, b) of
    (_, "=", _) -> pure (B (a == b))
    (_, "!=", _) -> pure (B (a /= b))
    (_, "<", _) -> pure (B (a < b))
    (_, "<=", _) -> pure (B (a <= b))
    (_, ">", _) -> pure (B (a > b))
    (_, ">=", _) -> pure (B (a >= b))
    (N i, "+", N j) -> num (i + j)
    (N i, "-", N j) -> num (i - j)
    (N i, "*", N j) -> num (i * j)
    (_, _, N 0) -> throwSTM RangeError
    -- A remainder is never negative.
    (N i, "/", N j) -> num (signum j * div i (abs j))
    (N i, "%", N j) -> num (mod i (abs j))
    _ -> error "no such operation"

-- So many numbers are left out at the end.
range :: Integer -> STM Value -> STM Value -> STM [Value]
range omitted from to = between <$> from <*> to
  where
    between (N first) (N final) = map N [first .. final - omitted]
    between _ _ = error "no numbers"

allOf, anyOf, forEach, orElseEach :: STM [Value] -> (Value -> STM Value) -> STM Value
allOf values body = values >>= foldr (operate "and" . body) (pure (B True))
anyOf values body = values >>= foldr (operate "or" . body) (pure (B False))
forEach values body = values >>= mapM_ body >> skip
orElseEach values body = values >>= foldr (orElse . body) retry

total :: Ref -> STM [Value] -> STM Value -> STM Value
total array rows column = rows >>= foldr (operate "+" . entry) (num 0)
  where
    entry row = get (element (element (pure array) (pure row)) column)

display :: Value -> String
display (N number) = show number
display (B truth) = if truth then "true" else "false"
display (W word) = word
display None = "nothing"

-- Prints what a transaction does in each state. The last variable runs fastest.
tabulate :: [Ref] -> STM Value -> IO ()
tabulate refs transaction = forM_ (mapM (\(Domain values _) -> values) domains) $ \state -> do
  atomically (zipWithM_ writeTVar vars state)
  ending <- try (atomically (commit `orElse` pure Nothing))
  after <- mapM readTVarIO vars
  putStrLn $ case ending of
    Right (Just result) -> unwords (map display (result : after))
    _ | after /= state -> "not rolled back"
    Right Nothing -> "retry"
    Left RangeError -> "error"
  where
    (domains, vars) = unzip (concatMap cells refs)
    isInside (Domain values isAll) value = if isAll then value `elem` values else value >= N 0
    commit = do
      result <- transaction
      values <- mapM readTVar vars
      unless (and (zipWith isInside domains values)) (throwSTM RangeError)
      pure (Just result)
