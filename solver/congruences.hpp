#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace parley {

/// All the linear equations that some points satisfy, exactly or modulo a constant (Karr, 1976; Granger, 1991).
/// An equation whose numbers would grow large is given up.
class Congruences {
 public:
  /// A factor for each coordinate, and then a constant. Their sum is 0.
  using Row = std::vector<std::int64_t>;

  /// Of one point. The modulus 0 asks for exact equations.
  Congruences(std::int64_t modulus, std::span<const std::int64_t> point);

  void add(std::span<const std::int64_t> point);
  [[nodiscard]] std::int64_t modulus() const { return modulus_; }
  /// In echelon form.
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }

 private:
  [[nodiscard]] std::int64_t reduced(__int128_t number) const;
  void subtract(Row& row, const Row& other, std::int64_t times) const;
  void scale(Row& row, std::int64_t factor) const;
  /// Combines the rows from `first` on, until at most that one has a number other than 0 in this column.
  void isolate(std::size_t first, std::size_t column);
  void tidy();

  std::int64_t modulus_;
  std::vector<Row> rows_;
};

}  // namespace parley
