// PETSc has no public reader for this format.
#include "matrix_file.h"

#include <algorithm>
#include <cmath>
#include <sstream>

namespace problems {
namespace {

/// Undoes a byte-order mark, UTF-16, no-break spaces and any line ends, and lowers the case.
std::string plain_text(const std::string &bytes)
{
  const bool little = bytes.rfind("\xff\xfe", 0) == 0, big = bytes.rfind("\xfe\xff", 0) == 0;
  const std::size_t start = little ? 2 : big || bytes.rfind("\xef\xbb\xbf", 0) == 0 ? 3 : 0;
  const std::size_t step = little || big ? 2 : 1;
  std::string text;
  for (std::size_t i = start; i < bytes.size(); i += step) {
    const auto precedes = [&](char next) { return i + step < bytes.size() && bytes[i + step] == next; };
    if ((bytes[i] == '\r' && precedes('\n')) || (bytes[i] == '\xc2' && precedes('\xa0'))) continue;
    if (bytes[i] == '\r') text += '\n';
    else if (bytes[i] == '\xa0') text += ' ';
    else text += static_cast<char>(std::tolower(static_cast<unsigned char>(bytes[i])));
  }
  return text;
}

class Lines {
public:
  explicit Lines(const std::string &bytes) : text_(plain_text(bytes)) {}

  /// The words of the next line that has any, other than a comment; none at the end.
  std::vector<std::string> next()
  {
    for (std::string line; std::getline(text_, line);) {
      ++number_;
      std::istringstream stream(line);
      std::vector<std::string> words;
      for (std::string word; stream >> word;) words.push_back(word);
      if (!words.empty() && (words[0][0] != '%' || words[0] == "%%matrixmarket")) return words;
    }
    return {};
  }

  [[noreturn]] void fail(const std::string &message) const
  {
    throw FormatError("line " + std::to_string(number_) + ": " + message);
  }

  PetscReal real(const std::string &word) const
  {
    std::string digits = word;
    std::replace(digits.begin(), digits.end(), 'd', 'e'); // Fortran's exponent
    char *end = nullptr;
    const double value = std::strtod(digits.c_str(), &end);
    if (*end != '\0' || !std::isfinite(value)) fail("'" + word + "' is not a finite number with a decimal point");
    return static_cast<PetscReal>(value);
  }

  PetscInt integer(const std::string &word, PetscInt least, PetscInt most) const
  {
    char *end = nullptr;
    const long long value = std::strtoll(word.c_str(), &end, 10);
    if (*end != '\0' || value < least || value > most)
      fail("'" + word + "' is not a whole number from " + std::to_string(least) + " to " + std::to_string(most));
    return static_cast<PetscInt>(value);
  }

private:
  std::istringstream text_;
  std::size_t number_ = 0;
};

struct Header {
  bool dense = false, pattern = false;
  std::optional<int> mirror; // the factor between an entry and its image; 0 if there is none
};

Header parse_banner(const Lines &lines, const std::vector<std::string> &words)
{
  const auto one_of = [&](std::size_t i, std::initializer_list<const char *> choices) {
    return words.size() == 5 && std::find(choices.begin(), choices.end(), words[i]) != choices.end();
  };
  if (!one_of(1, {"matrix"}) || !one_of(2, {"coordinate", "array"}) ||
      !one_of(3, {"real", "double", "integer", "pattern"}) || !one_of(4, {"general", "symmetric", "skew-symmetric"}))
    lines.fail("expected 'matrix coordinate|array real|integer|pattern general|symmetric|skew-symmetric'");
  return {words[2] == "array", words[3] == "pattern", words[4] == "general" ? 0 : words[4] == "symmetric" ? 1 : -1};
}

/// Where entry number `count` of a dense file belongs: columns in turn, from the diagonal down if mirrored.
FileEntry next_dense_position(const FileMatrix &matrix, int mirror)
{
  const auto top = [&](PetscInt column) { return mirror == 0 ? 0 : mirror > 0 ? column : column + 1; };
  if (matrix.entries.empty()) return {top(0), 0, 0};
  const FileEntry &last = matrix.entries.back();
  return last.row + 1 < matrix.rows ? FileEntry{last.row + 1, last.column, 0}
                                    : FileEntry{top(last.column + 1), last.column + 1, 0};
}

} // namespace

FileMatrix parse_matrix_market(const std::string &bytes, std::optional<bool> symmetric)
{
  Lines lines(bytes);
  Header header;
  std::vector<std::string> words = lines.next();
  if (!words.empty() && words[0] == "%%matrixmarket") {
    header = parse_banner(lines, words);
    words = lines.next();
  } else if (symmetric) {
    header.mirror = *symmetric ? 1 : 0;
  }
  if (words.size() != (header.dense ? 2 : 3))
    lines.fail(header.dense ? "expected 'rows columns'" : "expected 'rows columns entries'");
  FileMatrix matrix{lines.integer(words[0], 1, PETSC_MAX_INT), lines.integer(words[1], 1, PETSC_MAX_INT), {}};
  const int mirror = header.mirror.value_or(0);
  if (mirror != 0 && matrix.rows != matrix.columns) lines.fail("a symmetric matrix must be square");
  const auto rows = static_cast<std::size_t>(matrix.rows);
  const std::size_t count = !header.dense ? lines.integer(words[2], 0, PETSC_MAX_INT)
                            : mirror == 0 ? rows * matrix.columns
                                          : rows * (rows + mirror) / 2;

  const std::size_t width = header.dense ? 1 : header.pattern ? 2 : 3;
  bool above = false, below = false;
  while (!(words = lines.next()).empty()) {
    if (matrix.entries.size() == count) lines.fail("more entries than the " + std::to_string(count) + " announced");
    if (words.size() != width) lines.fail("expected " + std::to_string(width) + " numbers, separated by spaces");
    FileEntry entry = header.dense ? next_dense_position(matrix, mirror)
                                   : FileEntry{lines.integer(words[0], 1, matrix.rows) - 1,
                                               lines.integer(words[1], 1, matrix.columns) - 1, 0};
    entry.value = header.pattern ? 1 : lines.real(words.back());
    matrix.entries.push_back(entry);
    above |= entry.row < entry.column;
    below |= entry.row > entry.column;
    if (mirror != 0 && above && below) lines.fail("a symmetric file holds one triangle, but this has entries in both");
  }
  if (matrix.entries.size() < count)
    lines.fail("the file ends after " + std::to_string(matrix.entries.size()) + " of " + std::to_string(count) +
               " entries");
  if (!header.mirror && above != below && matrix.rows == matrix.columns)
    throw FormatError("line 1: no banner, and entries in one triangle only; say -symmetric 1 if the other mirrors it, "
                      "or -symmetric 0");
  for (std::size_t e = 0; mirror != 0 && e < count; ++e)
    if (const FileEntry entry = matrix.entries[e]; entry.row != entry.column)
      matrix.entries.push_back({entry.column, entry.row, static_cast<PetscReal>(mirror) * entry.value});
  return matrix;
}

} // namespace problems
