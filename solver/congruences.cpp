#include "solver/congruences.hpp"

#include "protocol/guard/evaluate.hpp"

#include <boost/integer/mod_inverse.hpp>

#include <algorithm>
#include <numeric>

namespace parley {
namespace {

/// It stands for any number that is too large, and spoils its row.
constexpr std::int64_t too_large = std::int64_t{1} << 60U;

bool is_spoilt(const Congruences::Row& row) { return std::ranges::count(row, too_large) > 0; }

}  // namespace

Congruences::Congruences(std::int64_t modulus, std::span<const std::int64_t> point) : modulus_(modulus) {
  for (std::size_t i = 0; i < point.size(); ++i) {
    Row& row = rows_.emplace_back(point.size() + 1);
    row[i] = 1;
    row.back() = reduced(-__int128_t{point[i]});
  }
  std::erase_if(rows_, is_spoilt);
}

/// The residue nearest to zero.
std::int64_t Congruences::reduced(__int128_t number) const {
  if (modulus_ == 0)
    return number > -too_large && number < too_large ? static_cast<std::int64_t>(number) : too_large;
  const auto residue = static_cast<std::int64_t>(euclidean_remainder<__int128_t>(number, modulus_));
  return residue > modulus_ / 2 ? residue - modulus_ : residue;
}

void Congruences::subtract(Row& row, const Row& other, std::int64_t times) const {
  for (std::size_t i = 0; i < row.size(); ++i) row[i] = reduced(row[i] - __int128_t{other[i]} * times);
  if (is_spoilt(row)) std::ranges::fill(row, 0);
}

void Congruences::scale(Row& row, std::int64_t factor) const {
  for (std::int64_t& number : row) number = reduced(__int128_t{number} * factor);
}

// Euclid's algorithm, on whole rows.
void Congruences::isolate(std::size_t first, std::size_t column) {
  for (std::size_t other = first + 1; other < rows_.size(); ++other) {
    while (rows_[other][column] != 0) {
      subtract(rows_[first], rows_[other], rows_[first][column] / rows_[other][column]);
      std::swap(rows_[first], rows_[other]);
    }
  }
}

// Each row gets its error at the point as one more column. When one row is left with an error, only those multiples
// of it still hold in which the error is a multiple of the modulus.
void Congruences::add(std::span<const std::int64_t> point) {
  for (Row& row : rows_) {
    std::int64_t error = row.back();
    for (std::size_t i = 0; i < point.size() && error != too_large; ++i)
      error = reduced(error + __int128_t{row[i]} * point[i]);
    row.push_back(error);
  }
  std::erase_if(rows_, is_spoilt);
  isolate(0, point.size() + 1);
  if (!rows_.empty() && rows_.front().back() != 0)
    scale(rows_.front(), modulus_ / std::gcd(modulus_, rows_.front().back()));
  for (Row& row : rows_) row.pop_back();
  tidy();
}

void Congruences::tidy() {
  std::size_t rank = 0;
  for (std::size_t column = 0; rank < rows_.size() && column + 1 < rows_[rank].size(); ++column) {
    isolate(rank, column);
    Row& row = rows_[rank];
    if (row[column] == 0) continue;
    if (modulus_ == 0) {
      const std::int64_t common =
          std::reduce(row.begin(), row.end(), row[column], std::gcd<std::int64_t, std::int64_t>);
      for (std::int64_t& number : row) number /= common;
    } else if (std::gcd(row[column], modulus_) == 1) {
      scale(row, boost::integer::mod_inverse(euclidean_remainder(row[column], modulus_), modulus_));
    }
    for (std::size_t above = 0; above < rank; ++above)
      subtract(rows_[above], row, rows_[above][column] / row[column]);
    ++rank;
  }
  std::erase_if(rows_, [](const Row& row) { return std::ranges::count(row, 0) == std::ssize(row); });
}

}  // namespace parley
