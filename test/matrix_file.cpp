#include "problems/matrix_file.h"
#include "support/solver.h"

#include <boost/test/unit_test.hpp>

using namespace testing;
using problems::FileMatrix;
using problems::parse_matrix_market;

namespace {

const std::string banner = "%%MatrixMarket matrix coordinate real ";
const std::string triangle = "2 2 3\n1 1 4\n2 1 -1.5\n2 2 2e1\n";

Vector by_rows(const FileMatrix &matrix)
{
  Vector values(matrix.rows * matrix.columns);
  for (const auto &[row, column, value] : matrix.entries) values[row * matrix.columns + column] += value;
  return values;
}

std::string utf16(const std::string &ascii)
{
  std::string bytes = "\xff\xfe";
  for (const char letter : ascii) bytes += {letter, '\0'};
  return bytes;
}

} // namespace

BOOST_AUTO_TEST_SUITE(matrix_file) // ranks: 1 3

BOOST_AUTO_TEST_CASE(files_read_the_same_however_they_were_saved)
{
  const Vector expected{4, -1.5, -1.5, 20};
  const std::string loosely_typed = "%%MATRIXMARKET Matrix COORDINATE Real Symmetric\r\n% note\r\n\r\n 2\t2 3\r\n"
                                    "1 1 +0.4D+01\r\n\r\n1 2 -15d-1\r\n2 2 20";
  for (const std::string &text :
       std::vector<std::string>{banner + "symmetric\n" + triangle, "\xef\xbb\xbf" + banner + "symmetric\n" + triangle,
                                utf16(banner + "symmetric\r\n" + triangle), loosely_typed,
                                banner + "general\r2 2 5\r1 1 3\r1 1 1\r1 2 -1.5\r2 1 -1.5\r2 2 20\r",
                                "2 2 4\n1 1 4\n1 2 -1.5\n2 1 -1.5\n2 2 20\n", banner + "\xc2\xa0symmetric\n" + triangle,
                                "%%MatrixMarket matrix array real symmetric\n2 2\n4\n-1.5\n20\n"})
    BOOST_TEST(by_rows(parse_matrix_market(text)) == expected, text);
  BOOST_TEST(by_rows(parse_matrix_market(triangle, true)) == expected);
  BOOST_TEST(by_rows(parse_matrix_market(triangle, false)) == Vector({4, 0, -1.5, 20}));
  BOOST_TEST(by_rows(parse_matrix_market(banner + "skew-symmetric\n2 2 1\n2 1 3\n")) == Vector({0, -3, 3, 0}));
}

BOOST_AUTO_TEST_CASE(an_ambiguous_or_damaged_file_gets_a_message_with_the_line)
{
  const std::vector<std::pair<std::string, std::string>> cases{
      {triangle, "line 1: no banner"},
      {banner + "general\n2 2 4\n1 1 4\n", "line 3: the file ends after 1 of 4"},
      {banner + "general\n2 2 1\n1 1\n", "line 3: expected 3 numbers"},
      {banner + "general\n2 2 1\n1 1 4,5\n", "line 3: '4,5'"},
      {banner + "general\n2 2 1\n0 1 4\n", "line 3: '0'"},
      {banner + "general\n2 2 1\n1 1 4\n2 2 4\n", "line 4: more entries"},
      {banner + "symmetric\n2 2 2\n1 2 4\n2 1 4\n", "line 4: a symmetric file"},
      {"%%MatrixMarket matrix coordinate complex general\n", "line 1: expected"}};
  for (const auto &damaged : cases)
    BOOST_CHECK_EXCEPTION(parse_matrix_market(damaged.first), problems::FormatError,
                          [&](const problems::FormatError &error) { return contains(error.what(), damaged.second); });
}

BOOST_AUTO_TEST_CASE(a_system_that_petsc_saved_returns_on_its_grid)
{
  const Model model({2, {7, 6, 1}}, {});
  System saved, loaded;
  create_plain(PETSC_COMM_WORLD, model.matrix, saved);
  std::array<FileMatrix, 2> files;
  for (const int part : {0, 1}) {
    const std::string path = "saved_" + std::to_string(ranks()) + "_" + std::to_string(part) + ".bin";
    PetscViewer viewer = nullptr;
    check(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path.c_str(), FILE_MODE_WRITE, &viewer));
    check(part == 0 ? MatView(saved.matrix, viewer) : VecView(saved.rhs, viewer));
    check(PetscViewerDestroy(&viewer));
    MPI_Barrier(PETSC_COMM_WORLD);
    check(problems::read_matrix_file(PETSC_COMM_WORLD, path.c_str(), std::nullopt, files[part]));
  }
  check(problems::create_from_files(PETSC_COMM_WORLD, files[0], &files[1], problems::Shape{2, {7, 6, 1}}, loaded));
  const Outcome outcome = Solver(loaded, "-pc_type sadi -ksp_rtol 1e-12").solve();
  BOOST_TEST(relative_error(outcome.solution, random_vector(42, 7)) < 1e-9);
}

BOOST_AUTO_TEST_SUITE_END()
