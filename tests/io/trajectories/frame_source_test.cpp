#include "io/trajectories/frame_source.h"

#include "io/trajectories/frame_comment.h"
#include "support.h"

namespace pairinv {
namespace {

struct FirstFrame {
  explicit FirstFrame(const std::string& text) {
    const std::unique_ptr<FrameSource> source = open_frames(Scratch().write("a", text), {});
    frame = source->next().value_or(Frame());
    unit = source->length_unit;
    while (source->next()) ++others;
  }
  Frame frame;
  std::string unit;
  int others = 0;
};

std::string scaled_dump(const std::string& start, const std::string& box) {
  return start + "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS " + box +
         "ITEM: ATOMS xs ys zs\n0 0 0\n1 1 1\n";
}

}  // namespace

TEST(FrameSource, ADumpGivesItsUnitAndItsOrigin) {
  const std::string box = "pp pp pp\n-1 3\n-2 3\n-3 3\n";
  for (const auto& [style, unit] :
       {std::pair{"real", "angstrom"}, {"nano", "nm"}, {"si", "m"}, {"lj", ""}})
    EXPECT_EQ(FirstFrame(scaled_dump(fmt::format("ITEM: UNITS\n{}\n", style), box)).unit, unit);
  for (const auto& [bounds, corner] :
       {std::pair{box, Eigen::Vector3d(3, 3, 3)},
        {"xy xz yz pp pp pp\n-2 3.5 -1\n-4 3 0.5\n-3 3 -2\n", {2.5, 1, 3}},
        {"abc origin pp pp pp\n4 0 0 -1\n1 5 0 -2\n0 1 6 -3\n", {4, 4, 3}}}) {
    EXPECT_THAT(FirstFrame(scaled_dump("", bounds)).frame.positions,
                ::testing::ElementsAre(Eigen::Vector3d(-1, -2, -3), corner));
  }
}

TEST(FrameSource, ACommentGivesWhatItStatesAndNoMore) {
  const Eigen::Matrix3d cell = Eigen::Vector3d(20, 30, 40).asDiagonal();
  for (const char* comment :
       {"# CELL(abcABC): 20 30 40 90 90 90 Step: 0 positions{angstrom} cell{angstrom}",
        "# CELL{H}: 2 0 0 0 3 0 0 0 4 Traj: x_centroid{angstrom} cell{nanometer}",
        "step=5 box=20,30,40 units=Angstroms", "Cell: 20 30 40, coordinates in angstrom"}) {
    EXPECT_TRUE(read_comment(comment).cell.isApprox(cell)) << comment;
    EXPECT_EQ(read_comment(comment).unit, "angstrom") << comment;
  }
  const Eigen::Matrix3d tilted = read_comment("CELL(abcABC): 2 3 4 60 70 80").cell;
  EXPECT_NEAR(tilted.col(1).dot(tilted.col(2)), 6, 1e-12);
  EXPECT_NEAR(tilted.col(2).norm(), 4, 1e-12);
  for (const char* title : {"20 30 40", "a 3 nm drop in box 2, at 5 pm", "energy unit: au"})
    EXPECT_TRUE(read_comment(title).cell.isZero(0) && read_comment(title).unit.empty()) << title;
}

TEST(FrameSource, ATableGivesItsUnitsAndMayHaveGaps) {
  for (const char* text :
       {"x_um,y_um,z_nm\n1,2,3000\n4,n/a,5\n", "x (um) y (um) z (um)\n1 2 3\n- - -\n",
        "X,Y,Z\n(micron),(micron),(micron)\n1,2,3\n#N/A,#N/A,#N/A\n",
        "Position X,Position Y,Position Z,Unit\n1,2,3,µm\n", "# units: um\nx y z\n1 2 3\n"}) {
    const FirstFrame table(text);
    ASSERT_EQ(table.frame.positions.size(), 1U) << text;
    EXPECT_TRUE(table.frame.positions[0].isApprox(Eigen::Vector3d(1, 2, 3))) << text;
    EXPECT_EQ(table.unit, "um") << text;
  }
}

TEST(FrameSource, ALongFileIsTheSameHoweverItWasSaved) {
  // Frames of an odd length put every sign at the end of some piece of the stream.
  const auto repeated = [](const std::string& frame) {
    std::string text;
    for (int i = 0; i < 70'000; ++i) text += frame;
    return text;
  };
  std::string wide = "\xFF\xFE";
  for (const char sign : repeated("2\n\nA 1 2 -3\nA 4 5 6\n")) wide += {sign, '\0'};
  for (const std::string& text :
       {wide, repeated("2\r\n\xE9\r\nA 1 2 -3\r\nA 4 5 6\r\n"),
        repeated("2\r\rA 1 2 -3\rA 4 5 6\r"), repeated("2\nA\nA 1 2 \u22123\nA 4 5 6\n")}) {
    const FirstFrame file(text);
    EXPECT_EQ(file.frame.positions.at(0), Eigen::Vector3d(1, 2, -3));
    EXPECT_EQ(file.others, 69'999);
  }
}

}  // namespace pairinv
