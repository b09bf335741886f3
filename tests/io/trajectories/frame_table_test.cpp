#include "io/trajectories/frame_source.h"
#include "io/trajectories/trajectory.h"
#include "support.h"

namespace pairinv {
namespace {

std::vector<Frame> table_frames(const std::string& text) {
  const Scratch scratch;
  const std::unique_ptr<FrameSource> source = open_frames(scratch.write("t.csv", text), {});
  std::vector<Frame> frames;
  while (std::optional<Frame> frame = source->next()) frames.push_back(*frame);
  return frames;
}

}  // namespace

TEST(FrameTable, EveryDialectGivesTheSameFrames) {
  for (const char* text : {"frame,x,y\n0,1.5,2\n0,3,4\n1,5,6\n",
                           ",y,x,mass,frame,particle\r\n0,2,1.5,80,0,0\r\n1,6,5,81,1,0\r\n2,4,3,79,"
                           "0,1\r\n3,,,,1,1\r\n",
                           "\uFEFF\"Frame\";\"X (µm)\";\"Y (µm)\"\n7;1,5;2\n7;3;4\n9;5;6",
                           "# t x y\n0.0 1.5 2\n0.0 3 4\n\n0.5 5 6\n0.5 nan nan\n",
                           "LABEL,POSITION_X,POSITION_Y,FRAME\nLabel,X,Y,Frame\n,(pixel),(pixel),"
                           "\n\"a,b\",1.5,2,0\nc,3,4,0\nd,5,6,1\n",
                           "Run 3, May\n\nsep=;\nframe;x;y\n0;1.5;2\n0;3;4\n1;5;6\n",
                           "Slice\tX\tY\n1\t1.5\t2\n1\t3\t4\n2\t5\t6\n"}) {
    const std::vector<Frame> frames = table_frames(text);
    ASSERT_EQ(frames.size(), 2U) << text;
    EXPECT_EQ(frames[0].positions, (std::vector<Eigen::Vector3d>{{1.5, 2, 0}, {3, 4, 0}})) << text;
    EXPECT_EQ(frames[1].positions, (std::vector<Eigen::Vector3d>{{5, 6, 0}})) << text;
  }
  EXPECT_THAT(table_frames("x,y,z,species\n1,2,3,big\n4,5,6,small\n")[0].types,
              ::testing::ElementsAre("big", "small"));
}

TEST(FrameTable, MistakesAreNamed) {
  const auto message = [](const std::string& text, const TrajectoryOptions& options = {}) {
    const Scratch scratch;
    std::vector<std::string> notes;
    return refusal([&] { measure_trajectory({scratch.write("t.csv", text)}, options, notes); });
  };
  const std::string sound = "frame,x,y\n0,1,2\n0,3,4\n0,5,7\n";
  EXPECT_THAT(message(sound + "1,five,6\n"), HasSubstr("t.csv:5: expected a finite number"));
  EXPECT_THAT(message("frame,x,y\n0,one,2\n"), HasSubstr("t.csv:2: expected a finite number"));
  EXPECT_THAT(message("frame,x,y\n"), HasSubstr("no row of coordinates"));
  EXPECT_THAT(message("a,b,c\n0,1,2\n"), HasSubstr("names frame, x and y"));
  const auto with_window = [](std::vector<double> ends) {
    TrajectoryOptions options;
    options.window = std::move(ends);
    return options;
  };
  EXPECT_THAT(message(sound, with_window({0, 9})), HasSubstr("each of 2 axes"));
  EXPECT_THAT(message(sound, with_window({9, 0, 0, 9})), HasSubstr("lower end first"));
  EXPECT_THAT(message(sound, with_window({20, 30, 0, 9})), HasSubstr("check `window`"));
}

}  // namespace pairinv
