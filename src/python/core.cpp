// The module pairinv._core: the typed API as it is. The package around it makes it Python's.

#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>
#include <pybind11/stl/filesystem.h>

#include "api/bad_input.h"
#include "api/document.h"
#include "io/input/schema.h"
#include "io/python.h"
#include "io/results/file_record.h"
#include "pairinv/pairinv.h"
#include "parallel/world.h"
#include "python/listener.h"

namespace pairinv {
namespace {

using Numbers = py::array_t<double, py::array::c_style | py::array::forcecast>;

/// Both arrays have three columns.
Input::Frame frame_from(const Numbers& positions, const Numbers& cell,
                        std::array<bool, 3> is_periodic, std::string unit,
                        std::vector<std::string> types, std::vector<std::string> names,
                        std::vector<long> molecules) {
  if (positions.size() % 3 != 0 || cell.size() != 9)
    throw BadInput("positions and cell vectors need three coordinates each");
  Input::Frame frame{std::vector<std::array<double, 3>>(positions.size() / 3),
                     {},
                     is_periodic,
                     std::move(unit),
                     std::move(types),
                     std::move(names),
                     std::move(molecules)};
  for (std::size_t i = 0; i < frame.positions.size(); ++i)
    std::copy_n(positions.data() + 3 * i, 3, frame.positions[i].begin());
  for (std::size_t i = 0; i < 3; ++i) std::copy_n(cell.data() + 3 * i, 3, frame.cell.at(i).begin());
  return frame;
}

/// Returns the status and the image. An exception of Python's is raised once the run has stopped.
template <class Subject, Result (*command)(const Subject&, const RunOptions&)>
py::tuple run(const Subject& subject, RunOptions options, const py::object& callbacks) {
  Listener listener(callbacks, options);
  Result result;
  {
    const py::gil_scoped_release unlocked;
    result = command(subject, options);
  }
  listener.raise_pending();
  return py::make_tuple(status_name(result.status), py::bytes(result.image));
}

void bind_inputs(py::module_& module) {
  py::class_<Input::Frame>(module, "Frame").def(py::init(&frame_from));
  py::class_<Input>(module, "Input")
      .def(py::init())
      .def_static("load", &Input::load)
      .def_readwrite("sections", &Input::sections)
      .def_readwrite("files", &Input::files)
      .def_readwrite("trajectories", &Input::trajectories)
      .def("names_output", [](const Input& input) {
        return refusing_bad_input(
            [&] { return static_cast<bool>(Document(input).root["output"]); });
      });
  py::class_<Measurement>(module, "Measurement")
      .def(py::init())
      .def_readwrite("files", &Measurement::files)
      .def_readwrite("frames", &Measurement::frames)
      .def_readwrite("topology", &Measurement::topology)
      .def_readwrite("dimension", &Measurement::dimension)
      .def_readwrite("type", &Measurement::type)
      .def_readwrite("species", &Measurement::species)
      .def_readwrite("box", &Measurement::box)
      .def_readwrite("pixel_size", &Measurement::pixel_size)
      .def_readwrite("window", &Measurement::window)
      .def_readwrite("skip", &Measurement::skip)
      .def_readwrite("stride", &Measurement::stride)
      .def_readwrite("diagnose", &Measurement::diagnose)
      .def_readwrite("anisotropic", &Measurement::anisotropic)
      .def_readwrite("higher_order", &Measurement::higher_order)
      .def_readwrite("bin_width", &Measurement::bin_width)
      .def_readwrite("r_max", &Measurement::r_max)
      .def_readwrite("shell_width", &Measurement::shell_width)
      .def_readwrite("k_max", &Measurement::k_max)
      .def_readwrite("neighbour_distance", &Measurement::neighbour_distance);
  py::class_<RunOptions>(module, "RunOptions")
      .def(py::init([](std::optional<fs::path> output, bool fresh, std::optional<int> communicator,
                       std::optional<int> cores) {
        return RunOptions{std::move(output), fresh, communicator, cores};
      }));
}

void bind_reports(py::module_& module) {
  py::class_<Progress>(module, "Progress")
      .def_readonly("work", &Progress::work)
      .def_readonly("share", &Progress::share)
      .def_readonly("seconds_left", &Progress::seconds_left);
  py::class_<Iteration>(module, "Iteration")
      .def_readonly("number", &Iteration::number)
      .def_readonly("is_accepted", &Iteration::is_accepted)
      .def_readonly("is_final", &Iteration::is_final)
      .def_readonly("remark", &Iteration::remark)
      .def_readonly("terms", &Iteration::terms)
      .def_readonly("psi", &Iteration::psi)
      .def_readonly("psi_noise_floor", &Iteration::psi_noise_floor)
      .def_readonly("l2_error", &Iteration::l2_error)
      .def_readonly("l2_error_noise_floor", &Iteration::l2_error_noise_floor)
      .def_readonly("sweeps", &Iteration::sweeps)
      .def_readonly("cpu_seconds", &Iteration::cpu_seconds);
}

void bind_files(py::module_& module) {
  module.def("load_image", [](const fs::path& folder) { return py::bytes(load_image(folder)); });
  module.def("export_potential", [](const std::string& image, std::string format, fs::path output,
                                    std::string state, std::optional<int> draw,
                                    const py::function& log) {
    return export_potential(image, {std::move(format), std::move(output), std::move(state), draw,
                                    [&](const std::string& line) { log(decoded(line)); }});
  });
  module.def("write_report", [](const fs::path& folder,
                                const std::map<std::string, std::string>& contents) {
    std::vector<TextFile> files;
    files.reserve(contents.size());
    for (const auto& [name, text] : contents) files.push_back({name, text});
    refusing_bad_input([&] { FileRecord(folder, FileRecord::List::report).write(files); });
  });
}

void bind_errors(py::module_& module) {
  static PyObject* const bad_input = PyErr_NewExceptionWithDoc(
      "pairinv.BadInput", "The input cannot be used. The message gives the cause and the remedy.",
      PyExc_ValueError, nullptr);
  module.attr("BadInput") = py::handle(bad_input);
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const BadInput& error) {
      PyErr_SetObject(bad_input, decoded(error.what()).ptr());
    }
  });
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("version") = version;
  bind_errors(module);
  bind_inputs(module);
  bind_reports(module);
  bind_files(module);
  module.def("invert", &run<Input, invert>);
  module.def("simulate", &run<Input, simulate>);
  module.def("guess", &run<Input, guess>);
  module.def("measure", &run<Measurement, measure>);
  module.def("input_schema", &input_schema);
  module.def("mpi_library", &World::library);
  module.def("prefer_python", &prefer_python);
}

}  // namespace pairinv
